"""The candidates side by side."""

import math

from mechcad import units
from mechcad.design import Design
from mechcad.export.viewing.page.markup import Html, counted, figures, measured, section, tag
from mechcad.export.viewing.page.summary import error_rows, has_targets, play_text, range_text
from mechcad.export.viewing.sketch import sketch_svg
from mechcad.kinematics.measures import link_lengths
from mechcad.run import Run
from mechcad.synthesis.verify import Candidate

MOST_REJECTED = 12


def candidates_section(run: Run) -> Html | None:
    """Nothing where the one candidate is already in the viewer."""
    passed, rejected = run.solution.candidates, run.solution.rejected
    if len(passed) < 2 and not rejected:
        return None
    assert run.design
    design, content = run.design, []
    if passed:
        how = "To use a candidate, add its ", tag("code", "--pick"), " to the command, or click it in the editor."
        articles = (_passed(own, design, k + 1, k == run.chosen) for k, own in enumerate(passed))
        content += [tag("p.lead", how), tag("div.candidates", articles)]
    if rejected:
        title = counted(len(rejected), "solution") + " rejected"
        title += f"; the first {MOST_REJECTED} are shown" if len(rejected) > MOST_REJECTED else ""
        cards = tag("div.candidates", (_rejected(own, design) for own in rejected[:MOST_REJECTED]))
        content.append(tag("details", tag("summary", title), cards, open=None if passed else ""))
    return section("candidates", "Candidates", content)


def _passed(candidate: Candidate, design: Design, pick: int, chosen: bool) -> Html:
    heading = tag("h3", tag("code", f"--pick {pick}"), tag("span.badge", "shown above") if chosen else None)
    return tag("article.candidate.chosen" if chosen else "article.candidate", heading, _body(candidate, design))


def _rejected(candidate: Candidate, design: Design) -> Html:
    faults = (tag("p", finding.message) for finding in candidate.findings if finding.level == "error")
    return tag(
        "article.candidate.rejected", tag("h3", tag("span.badge.error", "Rejected")), _body(candidate, design), faults
    )


def _body(candidate: Candidate, design: Design) -> list[Html]:
    lengths = link_lengths(candidate.mechanism).values()
    rows = [
        ("Type", candidate.type),
        ("Least transmission", f"{math.degrees(candidate.min_transmission_angle):.1f} deg"),
        ("Input", "turns fully" if candidate.mover.reach.period else range_text(candidate)),
    ]
    if has_targets(candidate) and candidate.ok:  # a rejected one is measured only where it can go
        rows += error_rows(candidate, design) or [("Error", "exact")]
    if play := play_text(candidate):
        rows.append(("Play", play))
    if lengths:
        ends = dict.fromkeys(measured(end(lengths)) for end in (min, max))
        rows.append(("Link lengths", " to ".join(units.shared(ends))))
    if candidate.defects:
        rows.append(("Defects", ", ".join(candidate.defects)))
    return [Html(sketch_svg(candidate, design.operation.gravity)), figures(rows)]
