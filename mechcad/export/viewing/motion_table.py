"""motion.csv: where every joint and point is, and how it moves, against the input."""

import csv
import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mechcad.geometry import Array
from mechcad.kinematics.measures import cycle_inputs
from mechcad.kinematics.motion import Motion
from mechcad.mechanics.loads import Loads
from mechcad.mechanics.wording import effort_unit
from mechcad.mechanism import Mechanism
from mechcad.run import Run


def per_input(orders: Array, mechanism: Mechanism) -> Array:
    """A value and its two derivatives [order, ...], with the derivatives taken per degree or millimetre of input."""
    return np.stack([values / mechanism.input_factor**order for order, values in enumerate(orders)])


def order_units(unit: str, mechanism: Mechanism) -> tuple[str, str, str]:
    return unit, f"{unit}/{mechanism.input_unit}", f"{unit}/{mechanism.input_unit}^2"


def joint_values(motion: Motion, name: str) -> Iterator[tuple[str, str, Array]]:
    """('turn' or 'travel', its unit, [order, sample]) for each freedom of a joint. A ball has no one turn."""
    joint = motion.mechanism.joints[name]
    if joint.turns_about_axis:
        yield "turn", "deg", per_input(motion.turn(name), motion.mechanism) * math.degrees(1)
    if joint.travels:
        yield "travel", "mm", per_input(motion.travel(name), motion.mechanism)


def write_motion_table(run: Run, path: Path) -> None:
    """The run must have a candidate."""
    assert run.candidate is not None
    mechanism, mover = run.candidate.mechanism, run.candidate.mover
    inputs = cycle_inputs(mechanism)
    columns = [
        (f"input ({mechanism.input_unit})", inputs * mechanism.input_factor),
        ("transmission angle (deg)", np.degrees(mover.transmission(inputs))),
        *_columns(mover.motion(inputs)),
        *(_load_columns(run.loads) if run.loads else ()),
    ]
    rows = np.round(np.column_stack([values for _, values in columns]), 12) + 0.0
    # The byte-order mark makes Excel read names as UTF-8.
    with open(path, "w", encoding="utf-8-sig", errors="replace", newline="") as file:
        writer = csv.writer(file)
        # In many countries a spreadsheet starts a new cell, and so perhaps a formula, at each semicolon.
        writer.writerow(re.sub(r"[;\s]", " ", heading) for heading, _ in columns)
        writer.writerows([f"{value:.10g}" if math.isfinite(value) else "" for value in row] for row in rows.tolist())


def _columns(motion: Motion) -> Iterator[tuple[str, Array]]:
    """No heading starts with a user's name, so none can be taken for a spreadsheet formula."""
    mechanism = motion.mechanism
    in_xy = mechanism.plane is not None and mechanism.plane[2, 2] == 1
    for name in (*mechanism.points, *mechanism.joints):
        trace = per_input(motion.trace(name), mechanism)
        for prefix, unit, values in zip(("", "v", "a"), order_units("mm", mechanism), trace, strict=True):
            for index, axis in enumerate("xy" if in_xy else "xyz"):
                yield f"{prefix}{axis} {name} ({unit})", values[:, index]
    for name in mechanism.joints:
        for freedom, unit, orders in joint_values(motion, name):
            words = (freedom, f"{freedom} velocity", f"{freedom} acceleration")
            for word, order_unit, values in zip(words, order_units(unit, mechanism), orders, strict=True):
                yield f"{word} {name} ({order_unit})", values


def _load_columns(loads: Loads) -> Iterator[tuple[str, Array]]:
    unit, factor = effort_unit(loads.mechanism)
    yield f"effort ({unit})", loads.out.effort * factor
    if loads.back:
        yield f"return effort ({unit})", loads.back.effort * factor
    for name, force in loads.out.joint_forces.items():
        yield f"force {name} (N)", force
    for axis, force in zip("xyz", loads.out.shaking.T, strict=True):
        yield f"shaking force {axis} (N)", force
    for number, (spring, lengths) in enumerate(zip(loads.loading.springs, loads.out.spring_lengths, strict=True), 1):
        yield f"length spring {number} (mm)", lengths
        yield f"tension spring {number} (N)", spring.tension(lengths)
    if loads.advantage:
        yield f"mechanical advantage ({loads.advantage.unit})", loads.advantage.values
    for name, force in loads.back.joint_forces.items() if loads.back else ():
        yield f"return force {name} (N)", force
