"""report.html: one file that shows a run, and needs no network.

The words are written here, in Python, so they can be read without JavaScript. The scripts draw what moves.
"""

import re
from importlib.resources import files
from pathlib import Path
from string import Template

from mechcad import units
from mechcad.export.viewing.page.assembly import assembly_section
from mechcad.export.viewing.page.candidates import candidates_section
from mechcad.export.viewing.page.markup import Content, Html, join, script_json
from mechcad.export.viewing.page.mechanics import mechanics_section
from mechcad.export.viewing.page.parts_list import parts_section
from mechcad.export.viewing.page.plots import plots_data
from mechcad.export.viewing.page.region import region_content, region_of
from mechcad.export.viewing.page.scene import scene_data
from mechcad.export.viewing.page.summary import findings_list, headline, spot_list, verdict_cards
from mechcad.export.viewing.page.task import task_section
from mechcad.run import Run

_IMPORT = re.compile(r'^import {[^}]*} from "\./([\w-]+\.js)";\n', re.MULTILINE)


@units.in_own_units
def write_page(run: Run, path: Path) -> None:
    """Shows whatever the run has got as far as. The links to `run.files` hold while the page is beside them."""
    has_scene = bool(run.candidate or run.bodies)
    region = region_of(run.design)
    region_slots, region_data = region_content(run, region) if region else ({}, None)
    data = {"scene": scene_data(run) if has_scene else None, "plots": plots_data(run), "region": region_data}
    page = _filled(
        "page.html",
        name=run.name,
        style=[_asset("shared.css"), _asset("page.css")],
        headline=headline(run),
        verdict=[verdict_cards(run), findings_list(run.findings)],
        sections=[
            _filled("viewer.html", spots=spot_list(run), **viewer_markup()) if has_scene else None,
            task_section(run),
            mechanics_section(run),
            _filled("region.html", **region_slots) if region else None,
            candidates_section(run),
            parts_section(run),
            assembly_section(run),
        ],
        data=script_json(data),
        script=_joined("main.js", set()),
    )
    Path(path).write_bytes(page.encode(errors="replace"))


def viewer_markup() -> dict[str, Html]:
    """The elements that viewer.js and player.js work on, for any page that has them."""
    return {name: _asset(f"{name}.html") for name in ("stage", "transport", "options")}


def _joined(module: str, seen: set[str]) -> Html:
    """A module after all those that it imports, as one script. So no two modules may define the same name."""
    if module in seen:
        return Html()
    seen.add(module)
    source = _asset(module)
    return Html("".join(_joined(name, seen) for name in _IMPORT.findall(source)) + _IMPORT.sub("", source))


def _asset(name: str) -> Html:
    return Html((files(__name__) / "assets" / name).read_text("utf-8"))


def _filled(template: str, /, **slots: Content) -> Html:
    return Html(Template(_asset(template)).substitute({slot: join(content) for slot, content in slots.items()}))
