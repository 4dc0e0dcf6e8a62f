"""The candidates side by side."""

import math

from mechcad.export.page.markup import Html, figures, number, section, tag
from mechcad.export.page.summary import error_text, has_targets, range_text
from mechcad.export.run import Run
from mechcad.export.sketch import sketch_svg
from mechcad.kinematics.measures import link_lengths
from mechcad.synthesis.verify import Candidate

MOST_REJECTED = 8


def candidates_section(run: Run) -> Html | None:
    """Nothing where the one candidate is already in the viewer."""
    passed, rejected = run.solution.candidates, run.solution.rejected[:MOST_REJECTED]
    if len(passed) < 2 and not rejected:
        return None
    cards = []
    for index, candidate in enumerate(passed):
        style = "article.candidate.chosen" if index == run.chosen else "article.candidate"
        mark = tag("span.badge", "shown above") if index == run.chosen else None
        cards.append(tag(style, tag("h3", tag("code", f"--pick {index + 1}"), mark), _body(candidate)))
    for candidate in rejected:
        faults = (tag("p", finding.message) for finding in candidate.findings if finding.level == "error")
        heading = tag("h3", tag("span.badge.error", "Rejected"))
        cards.append(tag("article.candidate.rejected", heading, _body(candidate), faults))
    lead = tag("p.lead", "Add a candidate's ", tag("code", "--pick"), " to the command to use it.")
    return section("candidates", "Candidates", lead if len(passed) > 1 else None, tag("div.candidates", cards))


def _body(candidate: Candidate) -> list[Html]:
    lengths = link_lengths(candidate.mechanism).values()
    rows = [
        ("Type", candidate.type),
        ("Least transmission", f"{math.degrees(candidate.min_transmission_angle):.1f} deg"),
        ("Input", "turns fully" if candidate.mover.reach.period else range_text(candidate)),
    ]
    if has_targets(candidate):
        rows.append(("Error", error_text(candidate) or "exact"))
    if lengths:
        rows.append(("Links", " to ".join(dict.fromkeys([number(min(lengths)), number(max(lengths))])) + " mm"))
    if candidate.defects:
        rows.append(("Defects", ", ".join(candidate.defects)))
    return [Html(sketch_svg(candidate)), figures(rows)]
