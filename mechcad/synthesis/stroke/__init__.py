"""The `stroke` task: a crank that turns fully moves an output to and fro, with a given time ratio."""

from collections.abc import Iterator
from functools import partial
from typing import Literal

import numpy as np

from mechcad.design import Design
from mechcad.design.tasks import StrokeTask
from mechcad.findings import Finding, NoAnswer, error, warning
from mechcad.geometry import TURN, Array, stacked
from mechcad.kinematics.measures import dwell_of, stroke_of
from mechcad.kinematics.motion import Mover
from mechcad.kinematics.planar.batch import Batch
from mechcad.mechanism import GROUND
from mechcad.synthesis import search
from mechcad.synthesis.descent import Cost, Goal
from mechcad.synthesis.limits import boxes_of
from mechcad.synthesis.measuring import joint_room, measures
from mechcad.synthesis.proposal import Fit, Proposal, Proposals, task_of
from mechcad.synthesis.solution import Solution
from mechcad.synthesis.stroke.families import FAMILIES, StrokeFamily, Timing
from mechcad.synthesis.verify import POOR_TRANSMISSION, verify

SAME_RATIO = 0.005
POOR_DWELL = 0.02  # of the stroke
DRAWS, STARTS, STEPS, SAMPLES = 300, 4, 14, 90
AMPLE = np.radians(78)  # a better transmission angle than this is not worth longer links
FAIR = np.radians(40)  # a second six-bar with a worse one is not listed
USELESS = np.radians(10)  # a four-bar with a worse one cannot do the stroke, unless the design accepts that
BULK = {4: 0.015, 6: 0.25}  # by links: the share of the transmission angle that is worth an e-fold size
USUAL_GROUND = 100.0  # mm, for a swing that has no size
PLACING = 4  # variables: the turn, the shift and the scale


def synthesise(design: Design) -> Proposals:
    """The best four-link chain. Six links follow where the design asks for them, or four cannot do the stroke."""
    task, require = task_of(design, StrokeTask), design.require
    search.check_near(design, ("A0", "B0"))
    if task.travel and not require.allows_slides:
        key = "require.pins_only" if require.pins_only else f'require.type = "{require.type}"'
        message = f"task.travel moves a slider, which {key} rules out."
        raise NoAnswer(error("require-type", message, 'Leave that out, or use task.kind = "path" for a straight line.'))
    four = [] if require.link_count == 6 else _best_of(design, task, 4)
    sound = [candidate for candidate in (verify(design, each, measure) for each in four) if candidate.ok]
    angle = sound[0].min_transmission_angle if sound else 0.0
    cannot = not sound or (angle < USELESS and require.min_transmission_angle is None)
    if (require.link_count or require.max_links or (6 if cannot else 4)) > 4:
        both = [verify(design, each, measure) for each in _best_of(design, task, 6)] + (sound if not cannot else [])
        both.sort(key=lambda candidate: (not candidate.ok, -candidate.min_transmission_angle))
        fair = min([FAIR, *(each.min_transmission_angle for each in both[:1])])
        both = [each for each in both if each.min_transmission_angle >= fair or each.type != "six-bar"]
        if any(candidate.ok for candidate in both) or (both and not sound):
            return Proposals([Proposal(each.mechanism) for each in both] + four * (not sound))
    if not four:
        message = f"No {require.type or 'linkage that was tried'} gives that stroke with that time ratio."
        raise NoAnswer(error("no-solution", message, "Ask for less, or try require.max_links = 8 and no require.type."))
    return Proposals(four, findings=tuple(_advice(design, task, angle)))


def needs_chains(design: Design, own: Solution) -> bool:
    """Only where the stroke is too hard for every family, and the design allows more than four links."""
    most = design.require.link_count or design.require.max_links or 6
    too_hard = all(finding.code in ("no-solution", "require-min-transmission-angle") for finding in own.findings)
    return most > 4 and not own.candidates and too_hard


def _advice(design: Design, task: StrokeTask, angle: float) -> Iterator[Finding]:
    if 0 < angle < POOR_TRANSMISSION and not (design.require.max_links or design.require.type):
        message = f"Four links give this stroke with a transmission angle of {np.degrees(angle):.1f} deg at best."
        yield warning("more-links", message, "Six run more freely: set require.max_links = 6.")
    if task.ground and task.travel:
        yield warning("unused-key", "A slider-crank has one pivot, so task.ground does nothing.", "Remove it.")


def _best_of(design: Design, task: StrokeTask, links: int) -> list[Proposal]:
    """The best linkage of each family with this many links."""
    require, timing, found = design.require, Timing.of(task), []
    placed = bool(boxes_of(require) or design.choose.near)
    for family in FAMILIES:
        suits = family.slides_inside <= (not require.pins_only) and family.links == links
        if suits and require.type in (None, "four-bar", "six-bar", family.name(timing)):
            draws = search.normal_draws(design, DRAWS * (family.free - 1), family.free + PLACING)
            draws[:, -PLACING:] *= placed * np.array([1, 1, 1, 0.5])
            stages = 3 * [(search.scaled(design, STARTS * (1 + 2 * (placed or family.free > 5))), STEPS)]
            rows, _ = search.local_optima(partial(_cost, design, task, family), draws, stages)
            found += [Proposal(_linkages(design, task, family, row).mechanism()) for row in rows[:1]]
    return found


def _linkages(design: Design, task: StrokeTask, family: StrokeFamily, rows: Array) -> Batch:
    """In millimetres. A0 is at the origin, and the output's pivot or its guide lies along x, unless limits move it."""
    batch = family.build(Timing.of(task), *np.moveaxis(rows[..., : family.free, None], -2, 0))
    batch = batch.placed(1, -batch.at["A0"])
    output = str(batch.chain.output)
    if task.travel:
        ends = batch.moved(np.array([0, Timing.of(task).slow])).value(output)
        factor = task.travel / abs(ends[..., 1:]) / batch.along[output]
        factor = factor * np.where((batch.at[output] * factor).real < 0, -1, 1)
    else:
        factor = (task.ground or USUAL_GROUND * np.exp(rows[..., -1:])) / batch.at[output]
    return search.fitted_into_boxes(design, batch.placed(factor), _size(task), rows[..., -PLACING:-1])


def _size(task: StrokeTask) -> float:
    return task.travel or task.ground or USUAL_GROUND


def _cost(design: Design, task: StrokeTask, family: StrokeFamily, stiffness: float, rows: Array) -> Cost:
    batch, timing, size = _linkages(design, task, family, rows), Timing.of(task), _size(task)
    sweep = batch.moved(np.linspace(0, TURN, SAMPLES + 1))
    coarse = batch.moved(sweep.inputs[::3]) if design.require.max_play else None
    found, output = measures(design, sweep, coarse), str(batch.chain.output)
    # The closed form holds only if both ends of the stroke lie on one branch, and nothing lies beyond them.
    values = sweep.value(output) if task.travel else np.unwrap(sweep.value(output))
    end = batch.moved(np.array([timing.slow])).value(output)
    miss = abs(abs(end) - task.extent) if task.travel else abs(np.cos(end) - np.cos(task.extent))
    swept = np.ptp(values, axis=-1, keepdims=True) / task.extent
    sound = (miss < 1e-7 * task.extent) & (swept > 0.98) & (swept < 1 + 1e-7)
    pivots = stacked(batch.at[name] for name, joint in batch.chain.joints_of(GROUND).items() if not joint.slides)
    frame, near = abs(pivots[..., 1:] - pivots[..., :1]), search.near_gaps(design, pivots)
    spacings = stacked([found["lengths"], frame, *family.clearances(batch)])
    longest, shortest = spacings.max(-1, keepdims=True), spacings.min(-1, keepdims=True)
    room = min(1.25 * joint_room(design, size), np.inf if task.ground is task.travel else 0.1 * size)
    preferences = [np.where(sound, 0, np.nan), 3 * np.log(room / spacings), 0.05 * rows[..., -1:] * [1, -1]]
    if task.travel and task.ground and frame.shape[-1]:
        preferences.append(stiffness * 10 * stacked([frame / task.ground - 1, 1 - frame / task.ground]))
    goals = (Goal(BULK[family.links], 10 * longest / shortest),)
    worst = Goal(1.0, 10 / stacked([found["transmission"], AMPLE]))
    return search.limited_cost(design, size, found, preferences, stiffness, goals, worst, near)


def measure(design: Design, proposal: Proposal, mover: Mover) -> Fit:
    """The miss of the stroke, or how far the output moves in the dwell if that is more."""
    task, stroke = task_of(design, StrokeTask), stroke_of(mover)
    unit: Literal["mm", "deg"] = "mm" if task.output_slides else "deg"
    if stroke is None or mover.reach.period != TURN:
        message = "The output does not go to and fro once in each full turn of the crank."
        return Fit(task.extent, unit, findings=(error("no-stroke", message, "Relax the [require] limits."),))
    miss, findings = abs(stroke.extent - task.extent), []
    if task.dwell:
        dwell = dwell_of(mover, stroke, task.dwell, task.time_ratio)
        miss, stroke = float(max(miss, abs(dwell.creep).max())), stroke._replace(time_ratio=dwell.time_ratio)
        if miss > POOR_DWELL * task.extent and design.require.max_error is None:
            message = f"The output moves by {miss / task.extent:.0%} of its stroke in the dwell."
            findings.append(warning("poor-fit", message, "Ask for a shorter dwell, or raise require.max_links."))
        return Fit(miss, unit, dwell.inputs, dwell.creep, findings=tuple(findings), stroke=stroke)
    if task.wanted_ratio and abs(stroke.time_ratio / task.wanted_ratio - 1) > SAME_RATIO:
        message = f"Its time ratio is {stroke.time_ratio:.3f}, not {task.wanted_ratio:g}."
        findings.append(error("misses-time-ratio", message, "Relax the [require] limits, or change task.time_ratio."))
    if miss > SAME_RATIO * task.extent and design.require.max_error is None:
        findings.append(error("misses-stroke", f"It misses the stroke by {miss / task.extent:.1%}.", "Ask for less."))
    return Fit(miss, unit, findings=tuple(findings), stroke=stroke)
