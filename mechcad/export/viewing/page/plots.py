"""The curves that follow the scrubber. Their values are in the design's units, and their inputs are the scene's."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from mechcad import units
from mechcad.export.viewing.motion_table import joint_values, order_units, per_input
from mechcad.export.viewing.page.markup import packed
from mechcad.export.viewing.page.scene import into_range
from mechcad.export.viewing.stick_figure import MOST_NUMBERED
from mechcad.geometry import Array
from mechcad.kinematics.measures import cycle_inputs
from mechcad.kinematics.motion import Motion
from mechcad.mechanics.cases import CaseName
from mechcad.mechanics.loads import Loads
from mechcad.mechanics.wording import effort_unit
from mechcad.mechanism import GROUND
from mechcad.run import Run
from mechcad.synthesis.verify import POOR_TRANSMISSION, Candidate

Plot = dict[str, Any]
MOST_SERIES = 3  # as many as plots.js has styles


@units.in_own_units
def plots_data(run: Run) -> list[Plot]:
    candidate = run.candidate
    if candidate is None:
        return []
    mechanism, fit = candidate.mechanism, candidate.fit
    inputs = cycle_inputs(mechanism)

    def plot(
        title: str, unit: str, at: Array, series: dict[str, Array], include: Sequence[float] = (), **style: Any
    ) -> Plot:
        order, factor = np.argsort(at, kind="stable"), units.factor(unit)
        return {
            "title": title,
            "unit": units.label(unit).replace("^2", "²"),
            "factor": factor,
            "inputs": packed(at[order] * mechanism.input_factor),
            "series": [{"name": name, "values": packed(values[order] * factor)} for name, values in series.items()],
            "include": [level * factor for level in include],
            **style,
        }

    plots = [plot(title, unit, inputs, series) for title, unit, series in _output(candidate, inputs)]
    angles = np.degrees(candidate.mover.transmission(inputs))
    poor = float(np.degrees(POOR_TRANSMISSION))
    plots.append(plot("Transmission angle", "deg", inputs, {"": angles}, include=[0, 90], poorBelow=poor))
    if len(fit.misses):
        at = into_range(fit.inputs, candidate)
        # A line across a wide gap, as between the two halves of a dwell, would show an error that nobody measured.
        dots = len(at) <= MOST_NUMBERED or bool(np.diff(np.sort(at)).max() > np.ptp(mechanism.span) / 4)
        plots.append(plot("Task error", fit.unit, at, {"": fit.misses * fit.factor}, include=[0], dots=dots))
    if play := candidate.play_details:
        plots.append(plot(f"Play of {play.of}", play.unit, play.inputs, {"": play.values * play.factor}, include=[0]))
    if run.loads:
        plots += [plot(title, unit, run.loads.inputs, series, include=[0]) for title, unit, series in _loads(run.loads)]
    if run.verdict and run.verdict.clearance_curve:
        at, gaps = np.transpose(run.verdict.clearance_curve)
        plots.append(
            plot("Clearance", "mm", at, {"": gaps}, include=[0, 1.2 * float(gaps[np.isfinite(gaps)].max(initial=0))])
        )
    return plots


def _loads(loads: Loads) -> Iterator[tuple[str, str, dict[str, Array]]]:
    unit, factor = effort_unit(loads.mechanism)
    several = len(loads.curves) > 1
    worst_first = sorted(loads.curves, key=lambda each: each.case != loads.peak_effort.case)
    shown = [each for each in loads.curves if each.case in [other.case for other in worst_first[:MOST_SERIES]]]
    yield "Effort", unit, {_label(each.case) * several: each.effort * factor for each in shown}
    largest = list(loads.most_loaded_joints)[:MOST_SERIES]
    yield "Joint forces" + ", in the worst case" * several, "N", {name: loads.envelope(name) for name in largest}


def _label(case: CaseName) -> str:
    return f"{case.setting} {'back' if case.returning else 'out'}".strip()


def _output(candidate: Candidate, inputs: Array) -> Iterator[tuple[str, str, dict[str, Array]]]:
    """Position, velocity and acceleration of whatever the task is about, as (title, unit, series)."""
    name, unit, series = _watched(candidate, candidate.mover.motion(inputs))
    titles = (f"Output: {name}", "Velocity", "Acceleration")
    for order, (title, order_unit) in enumerate(zip(titles, order_units(unit, candidate.mechanism), strict=True)):
        yield title, order_unit, {key: orders[order] for key, orders in series.items()}


def _watched(candidate: Candidate, motion: Motion) -> tuple[str, str, dict[str, Array]]:
    """A point with targets, else the output joint, else any point, else the follower. Series are [order, sample]."""
    mechanism = candidate.mechanism
    if mechanism.points and (len(candidate.fit.targets) or not mechanism.output):
        name = "P" if "P" in mechanism.points else next(iter(mechanism.points))
    else:
        others = [name for name in mechanism.joints if name != mechanism.input] or [mechanism.input]
        name = mechanism.output or max(others, key=lambda other: GROUND in mechanism.joints[other].links)
        for freedom, unit, orders in joint_values(motion, name):
            return f"{freedom} of {name}", unit, {"": orders}
    trace = per_input(motion.trace(name), mechanism)
    moves = np.ptp(trace[0], axis=0) > 1e-9 * mechanism.size
    return name, "mm", {axis: trace[..., k] for k, axis in enumerate("xyz") if moves[k] or not moves.any()}
