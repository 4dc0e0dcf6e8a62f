"""What there is to start from."""

from functools import cache
from typing import Any

from mechcad import pipeline
from mechcad.design import load
from mechcad.design.tasks import PathTask
from mechcad.design.templates import description, jobs, template_path, templates
from mechcad.editor.jobs import DRAFT_EFFORT
from mechcad.export.viewing.page.scene import scene_data


def gallery() -> dict[str, list[dict[str, str]]]:
    """The templates that do a job, in their own order, and then the rest."""
    groups = {"jobs": jobs(), "others": {name: path for name, path in templates().items() if name not in jobs()}}
    return {
        group: [{"name": name, "description": description(path)} for name, path in paths.items()]
        for group, paths in groups.items()
    }


@cache
def template_picture(name: str) -> dict[str, Any]:
    """A draft of one copy of the template's linkage, as a `scene`.

    The search over chains is too slow for a picture, above all on its first run. Such a template gets its `curve`.
    """
    design = load(template_path(name), {"search.effort": DRAFT_EFFORT})
    if (design.require.max_links or 4) > 4 or getattr(design.task, "dwell", None):
        task = design.task
        return {"curve": task.points, "closed": task.closed} if isinstance(task, PathTask) else {}
    run = pipeline.solve(design.model_copy(update={"repeat": None, "load": (), "spring": ()}))
    return {"scene": scene_data(run)} if run.candidate else {}
