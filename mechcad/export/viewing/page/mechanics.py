"""Whether the machine will work: the play, the loads, the drive and the weakest parts, below the viewer."""

from mechcad.export.topics.loads import load_rows
from mechcad.export.topics.play import play_heading, play_rows
from mechcad.export.viewing.page.markup import Content, Html, facts, number, panel, section, tag
from mechcad.run import Run

MOST_PARTS = 8
_COLUMNS = ("Safety", "Part", "Would fail by", "Stress, MPa", "Allowed, MPa", "At input")


def mechanics_section(run: Run) -> Html | None:
    if not run.candidate:
        return None
    panels, play = [], run.candidate.play_details
    if play:
        panels.append(panel(play_heading(play), facts(play_rows(play, run.candidate.mechanism))))
    if run.loads:
        own = "with" if run.loads.masses else "without"
        panels.append(panel(f"Loads, {own} the parts' own masses", facts(load_rows(run.loads))))
    title = "Play and loads" if run.loads else "Play"
    return section("mechanics", title, tag("div.facts", panels), _weakest_parts(run)) if panels else None


def _weakest_parts(run: Run) -> Content:
    """Each part once, with the way in which it comes nearest to failing."""
    if not (run.strength and run.strength.checks and run.candidate and run.design):
        return None
    weakest = sorted({check.where: check for check in reversed(run.strength.checks)}.values(), key=lambda c: c.safety)
    rows = [
        tag(
            "tr.weak" if check.safety < run.design.require.safety else "tr",
            (tag("td", cell) for cell in (number(check.safety), check.where, check.mode)),
            (tag("td", number(stress)) for stress in (check.stress, check.allowable)),
            tag("td", run.candidate.mechanism.input_text(check.input) + check.case.words),
        )
        for check in weakest[:MOST_PARTS]
    ]
    table = tag("table", tag("thead", tag("tr", (tag("th", name) for name in _COLUMNS))), tag("tbody", rows))
    note = tag("p.lead", "These checks leave out fatigue, impact, wear and creep.")
    return tag("h2", "Weakest parts"), note, tag("div.panel.table", table, id="weakest")
