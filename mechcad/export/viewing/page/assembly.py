"""The order of assembly, as assembly.txt gives it."""

from itertools import groupby

from mechcad.export.viewing.page.markup import Html, section, tag
from mechcad.layout.parts import Step
from mechcad.run import Run


def assembly_section(run: Run) -> Html | None:
    if run.layout is None or not run.solids:
        return None
    from mechcad.export.workshop.bom import item_numbers  # loads the CAD kernel

    items = item_numbers(run.layout)
    lead = "Each step lists its parts in the order they go on, with their item numbers. Click a part to see it."
    steps = tag("ol.panel.steps", (_step(step, items) for step in run.layout.steps))
    return section("assembly", "Order of assembly", tag("p.lead", lead), steps)


def _step(step: Step, items: dict[str, int]) -> Html:
    parts = (
        tag("li", f"{len(list(copies))} × ", tag("button.link", part, data_part=part), f" (item {items[part]})")
        for part, copies in groupby(step.parts)
    )
    return tag("li", tag("b", step.joint), tag("p", step.text), tag("ul", parts))
