"""What was asked for, so that the page can be read without the design file."""

import math
from collections.abc import Iterable, Sequence
from pathlib import PurePath

from mechcad import units
from mechcad.design import Design
from mechcad.design.linkage import LinkageTask
from mechcad.design.tasks import (
    CuspTask,
    FunctionTask,
    GuidanceTask,
    PathTask,
    PpgcTask,
    RgcrTask,
    SixBarTask,
    StrokeTask,
)
from mechcad.export.viewing.page.conditions import DECIMALS, Fact, angle_text, limit_facts, place_text, use_facts
from mechcad.export.viewing.page.markup import Content, Html, counted, facts, panel, section, table, tag
from mechcad.findings import listing
from mechcad.run import Run

ROWS_IN_VIEW = 8  # a longer table is folded
MOST_ROWS = 400
_RATES = ("Velocity", "Acceleration", "Jerk")


def task_section(run: Run) -> Html | None:
    design = run.design
    if design is None:
        return None
    rows = [*limit_facts(design), *use_facts(design)]
    conditions = panel("Limits and use", facts(rows)) if rows else None
    return section("task", "The task", tag("div.facts", panel("Asked for", _statement(design)), conditions))


def _statement(design: Design) -> Content:
    match task := design.task:
        case LinkageTask():
            return _linkage(task)
        case GuidanceTask():
            return _guidance(task)
        case PathTask() | SixBarTask():
            return _points(task)
        case FunctionTask():
            return _function(task)
        case StrokeTask():
            return _stroke(task)
        case CuspTask():
            return _cusp(task)
        case PpgcTask() | RgcrTask():
            return _two_shafts(task)


def _linkage(task: LinkageTask) -> Content:
    joints, unit = task.joints, _unit(task.input_slides)
    words = f"Check this linkage. Joint {task.input} drives it"
    words += f", from {_span(task.range, unit)}." if task.range else ", as far as it can go."
    words += f" Its output is joint {task.output}." if task.output else ""
    axes = 3 if any(entry.at[2] for entry in joints.values()) else 2
    rows = [
        (name, str(joint.type), listing(joint.links), place_text(joint.at[:axes])) for name, joint in joints.items()
    ]
    rows += [(name, "point", point.link, place_text(point.at[:axes])) for name, point in task.points.items()]
    held = listing(f"{pair} = {units.length(length, DECIMALS)}" for pair, length in task.lengths.items())
    settings = [
        (f"Setting '{name}'", f"{own.joint} at {place_text(own.at[:axes])}") for name, own in task.settings.items()
    ]
    return [
        tag("p", words),
        _facts([("Held lengths", held), *settings]),
        _table(("Name", "Type", "Links", "Drawn at"), rows, "joints and points"),
    ]


def _guidance(task: GuidanceTask) -> Content:
    orders = max(len(pose.rates) for pose in task.poses)
    rows = [
        (str(number), place_text(pose.at), angle_text(pose.angle), *map(_rate, pose.rates))
        + ("",) * (orders - len(pose.rates))
        for number, pose in enumerate(task.poses, 1)
    ]
    words = f"Carry a body through {counted(len(rows), 'pose')}, in this order. P is the body's point."
    return tag("p", words), _table(("Pose", "P at", "Angle", *_RATES[:orders]), rows, "poses")


def _rate(rate: tuple[float, float, float]) -> str:
    return f"{place_text(rate[:2])}, {angle_text(rate[2])}"


def _points(task: PathTask | SixBarTask) -> Content:
    count = counted(len(task.points), "point")
    if isinstance(task, PathTask):
        words = f"Move the point P along {'a closed' if task.closed else 'an open'} path of {count}"
    else:
        words = f"With a six-bar, move the point P along a path through {count}"
    words += f", from {PurePath(task.file).name}" if task.file else ""
    wide, high = (units.length(max(values) - min(values), DECIMALS) for values in zip(*task.points, strict=True))
    words += f". The path is {wide} wide and {high} high."
    rows: list[tuple[str, ...]] = [(str(number), place_text(at)) for number, at in enumerate(task.points, 1)]
    if not task.input_angles:
        return tag("p", words), _table(("Point", "At"), rows, "points")
    rows = [(*row, angle_text(angle)) for row, angle in zip(rows, task.input_angles, strict=False)]
    return tag("p", words, " The input reaches each at its own angle."), _table(
        ("Point", "At", "Input"), rows, "points"
    )


def _function(task: FunctionTask) -> Content:
    ends = _unit(task.input_slides), _unit(task.output_slides)
    driver = "cylinder" if task.retracted else "sliding input" if task.input_slides else "turning input"
    words = f"Make a {'sliding' if task.output_slides else 'turning'} output follow a {driver}."
    words += " The values are absolute." if task.absolute else ""
    rows = [
        ("Formula", task.formula and task.x and f"{task.formula}, for x from {task.x[0]:g} to {task.x[1]:g}"),
        ("Input moves", _amount(task.input_swing, ends[0])),
        ("Output moves", _amount(task.output_swing, ends[1])),
        ("Ground", _amount(task.ground, "mm")),
        ("Retracted length", _amount(task.retracted, "mm")),
    ]
    return tag("p", words), _facts(rows), _pairs(task.pairs, ends)


def _stroke(task: StrokeTask) -> Content:
    extent = _amount(task.extent, _unit(task.output_slides))
    moves = f"moves a slider to and fro over {extent}" if task.output_slides else f"rocks an arm through {extent}"
    rows = [
        ("Time ratio", task.wanted_ratio and f"{task.wanted_ratio:g}: the slow stroke's time over the quick one's"),
        ("Dwell", task.dwell and f"the output rests while the crank turns {angle_text(task.dwell)}"),
        ("Ground", _amount(task.ground, "mm")),
    ]
    return tag("p", f"A crank that turns fully {moves}."), _facts(rows)


def _cusp(task: CuspTask) -> Content:
    words = f"With a {task.mechanism}, give the path of P {counted(len(task.cusps), 'cusp')}. P stops at a cusp."
    rows = [
        ("Crank pivot", task.crank_pivot and place_text(task.crank_pivot)),
        ("Guide", _amount(task.guide, "deg")),
        ("Adjusted crank", _amount(task.adjusted_crank, "mm")),
    ]
    cusps = [
        (str(number), place_text(cusp.at), _amount(cusp.tangent, "deg") or "free")
        for number, cusp in enumerate(task.cusps, 1)
    ]
    return tag("p", words), _facts(rows), _table(("Cusp", "At", "Tangent"), cusps, "cusps")


def _two_shafts(task: PpgcTask | RgcrTask) -> Content:
    slides = task.input_slides
    words = f"With {'a P-P-G-C' if slides else 'an R-G-C-R'} linkage, turn the output shaft "
    words += f"by {'sliding' if slides else 'turning'} the input."
    axes = {"Input axis": task.input, "Output axis": task.output}
    rows = [
        *((name, f"through {place_text(own.at)}, along {_direction(own.axis)}") for name, own in axes.items()),
        ("Input range", task.range and _span(task.range, _unit(slides))),
        ("Slide", isinstance(task, PpgcTask) and task.slide and f"along {_direction(task.slide)}"),
        ("Ball", isinstance(task, RgcrTask) and task.ball and place_text(task.ball)),
        ("Rod", _amount(task.rod, "mm")),
        ("Arm", _amount(task.arm, "mm")),
        ("Twist", _amount(task.twist, "deg")),
    ]
    return tag("p", words), _facts(rows), _pairs(task.pairs, (_unit(slides), "deg"))


def _pairs(pairs: Sequence[tuple[float, float]] | None, ends: tuple[str, str]) -> Content:
    rows = [(str(number), *map(_amount, pair, ends)) for number, pair in enumerate(pairs or (), 1)]
    return _table(("Pair", "Input", "Output"), rows, "pairs") if rows else None


def _facts(rows: Iterable[tuple[str, object]]) -> Content:
    """Those that the task gives."""
    given: list[Fact] = [(label, text) for label, text in rows if text and isinstance(text, str)]
    return facts(given) if given else None


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]], things: str) -> Content:
    step = math.ceil(len(rows) / MOST_ROWS)
    whole = tag("div.table", table(headings, rows[::step]))
    if len(rows) <= ROWS_IN_VIEW:
        return whole
    title = f"The {len(rows)} {things}" if step == 1 else f"One in {step} of the {len(rows)} {things}"
    return tag("details", tag("summary", title), whole)


def _unit(slides: bool) -> str:
    return "mm" if slides else "deg"


def _amount(value: float | None, unit: str) -> str:
    return "" if value is None else units.amount(value, unit, DECIMALS)


def _span(ends: tuple[float, float], unit: str) -> str:
    return " to ".join(_amount(end, unit) for end in ends)


def _direction(axis: Iterable[float]) -> str:
    return f"({', '.join(f'{round(value, DECIMALS) + 0.0:g}' for value in axis)})"
