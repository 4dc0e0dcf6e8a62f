"""What is still to be drawn. The loader would call these faults, in terms of keys."""

from collections.abc import Iterator
from pathlib import Path

from mechcad.design import Design
from mechcad.editor.reading import Data, design_of, table
from mechcad.findings import Finding, NoAnswer, error, listing
from mechcad.mechanism import GROUND


def finished_design(data: Data, path: Path) -> Design:
    """Raises NoAnswer, with the next thing to do, while the drawing is not finished."""
    if step := next(_next_steps(table(data, "task")), None):
        raise NoAnswer(step)
    return design_of(data, path)


def _step(message: str, remedy: str) -> Finding:
    return error("unfinished", message, remedy)


def _next_steps(task: Data) -> Iterator[Finding]:
    def count(key: str) -> int:
        return len(task[key]) if isinstance(task.get(key), list) else 0

    kind = task.get("kind")
    if kind == "guidance" and "file" not in task and count("poses") < 2 and "velocity" not in str(task):
        yield _step("A motion needs at least two poses.", "With the Pose tool, click where the part must be.")
    if kind == "path" and "file" not in task and count("points") < 3:
        yield _step("There is no curve yet.", "Draw one with the Curve tool, or import a DXF, SVG or CSV file.")
    if kind == "linkage":
        yield from _sketch_steps(task)


def _sketch_steps(task: Data) -> Iterator[Finding]:
    joints = table(task, "joints")
    links = {
        name: [GROUND if str(link).lower() == GROUND else str(link) for link in own]
        for name in joints
        if isinstance(own := table(joints, name).get("links"), list)
    }
    if not joints:
        yield _step("The sketch is empty.", "With the Link tool, drag from a fixed pivot to the link's other end.")
    if not any(GROUND in own and len(own) > 1 for own in links.values()):
        yield _step("Nothing is hinged to the frame yet.", "With the Ground tool, click a joint that stays still.")
    if "input" not in task:
        yield _step("Nothing drives the linkage yet.", "With the Input tool, click the joint that you turn or push.")
    if unused := [name for name, own in links.items() if own == [GROUND]]:
        yield _step(f"Nothing is hinged at joint {unused[0]} yet.", "Draw a link from there, or delete that pivot.")
    # Only the driven link is held by one joint. Any other one would swing freely.
    pins = [link for own in links.values() if len(own) > 1 for link in own]
    held = [GROUND, *links.get(str(task["input"]), [])[:2]]
    ends = {name: own[0] for name, own in links.items() if len(own) == 1}
    if loose := [name for name, link in ends.items() if link not in held and pins.count(link) < 2]:
        plural = "s" * (len(loose) > 1)
        message = f"The end{plural} at joint{plural} {listing(loose)} would swing freely."
        yield _step(message, "Draw another link from there, fix it with Ground, or give it a Slide.")
