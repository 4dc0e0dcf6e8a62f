"""Searches the choices that a six-bar task leaves free."""

from functools import partial

import numpy as np

from mechcad.design import Design
from mechcad.geometry import Array
from mechcad.kinematics.planar.batch import Batch, BatchPositions
from mechcad.synthesis.descent import Cost, Equations, Goal, Product, descend
from mechcad.synthesis.measuring import dimensions, measures, needs_motion
from mechcad.synthesis.search import STIFF, limited_cost, local_optima, near_gaps, scaled
from mechcad.synthesis.six_bar.chain import Chain
from mechcad.synthesis.six_bar.preferences import COMFORTABLE, free_timing, proportions, tangle
from mechcad.synthesis.six_bar.seeds import seeds
from mechcad.synthesis.six_bar.target import SixBarTarget

STAGES = ((72, 12), (28, 20), (12, 16))
STRAIGHT_ENOUGH, SMOOTH_ENOUGH = 5e-5, 0.1  # rms distance from the chords, below which there is little to gain
ATTEMPTS, SOUND = 4, 25.0  # the search ends early once its best design pays less than this in penalties
AMPLE = np.radians(60)  # with no line to straighten, the transmission angle is raised toward this
BETWEEN_SAMPLES, ERROR_SHARE = np.radians(0.4), 0.95  # allowances for what the samples of the motion miss
ROCKING_TIMED, ROCKING_UNTIMED = 0.8, 2.2  # for a crank that cannot turn fully; timing leaves less choice in that


def search(design: Design, chain: Chain) -> Array:
    """Six-bars that pass the points in order on one branch, cheapest first. A hard task gets fresh draws."""
    final, rng = partial(cost, design, chain, STIFF), np.random.default_rng(design.search.seed)
    found = np.empty((0, chain.drive.width + chain.guide.width))
    surface = Product(Equations(chain.drive.equations), Equations(chain.guide.equations), chain.drive.width)
    stages = [(scaled(design, most, 4), steps) for most, steps in STAGES]
    for attempt in range(ATTEMPTS):
        draws = seeds(design, chain, rng, onward=attempt % 2 == 0)
        rows, _ = local_optima(partial(cost, design, chain), draws, stages, surface, partial(_shortlist, chain))
        found, _ = descend(final, np.vstack([found, rows]), 0)
        if len(found) and final(found[:1]).penalty[0] < SOUND:
            break
    return found


def _shortlist(chain: Chain, rows: Array, most: int) -> Array:
    """Half the places go to cranks that turn fully, since the early stages do not reward that."""
    trials = chain.six_bars(rows)
    rocks = np.isnan(trials.transmission(trials.return_stroke())[:, 0])
    full = chain.distinct(rows[~rocks], most // 2)
    return np.vstack([full, chain.distinct(rows[rocks], most - len(full))])


def cost(design: Design, chain: Chain, stiffness: float, rows: Array) -> Cost:
    """The rest of the turn counts only once the limits are at full stiffness: it is slow to follow."""
    target, trials = chain.target, chain.six_bars(rows)
    stroke = trials.stroke()
    inputs, transmission, joints = stroke.crank, trials.transmission(stroke), trials.joints(stroke)
    goal, preferences = _path_terms(design, target, joints[-1], stiffness)
    if stiffness == STIFF:
        onward = trials.return_stroke()
        rest = trials.transmission(onward)
        rocks = np.isnan(rest[..., :1])
        joints = np.concatenate([joints, np.where(rocks, joints[..., -1:], trials.joints(onward))], axis=-1)
        inputs = np.concatenate([inputs, np.where(rocks, inputs[..., -1:], onward.crank)], axis=-1)
        transmission = np.concatenate([transmission, np.where(rocks, np.pi / 2, rest)], axis=-1)
        preferences.append((ROCKING_UNTIMED if target.inputs is None else ROCKING_TIMED) * rocks)
    if not target.straight:
        preferences.append(AMPLE - transmission)
    if target.inputs is None:
        preferences.append(free_timing(chain.drive, chain.halves(rows)[0]))
    fixed, lengths = chain.pivots(rows)[0], chain.lengths(rows)
    spacings = np.concatenate([lengths, abs(fixed - np.roll(fixed, 1, axis=-1))], axis=-1)
    preferences += [4 * (COMFORTABLE - transmission), tangle(joints[..., ::2]), proportions(design, target, spacings)]
    batch = chain.batch(rows)
    found = dimensions(batch)
    if needs_motion(design):
        placed, steps = target.world(joints), (stroke.crank.shape[-1] - 1) // len(target.steps)
        at_points = _sweep(batch, stroke.crank[..., ::steps], placed[..., : stroke.crank.shape[-1] : steps])
        found = measures(design, _sweep(batch, inputs, placed), at_points)
    found["transmission"] = transmission - BETWEEN_SAMPLES
    gaps = near_gaps(design, target.world(fixed))
    return limited_cost(design, target.size, found, preferences, stiffness, (goal,), near=gaps)


def _sweep(batch: Batch, inputs: Array, joints: Array) -> BatchPositions:
    """Each link's pose, from where two of its joints are. `joints` is as `SixBars.joints` gives it, in millimetres."""
    moved, poses = dict(zip(("A0", "B0", "C0", "A", "B", "C", "D"), joints, strict=True)), {}
    for link in batch.chain.links:
        first, second = list(batch.chain.joints_of(link))[:2]
        spin = (moved[second] - moved[first]) / (batch.at[second] - batch.at[first])
        poses[link] = spin, moved[first] - spin * batch.at[first]
    return BatchPositions(batch, inputs, poses)


def _path_terms(design: Design, target: SixBarTarget, traced: Array, stiffness: float) -> tuple[Goal, list[Array]]:
    """P should keep to the chords. For points in line that is the task, and `max_error` limits it."""
    each = (traced.shape[-1] - 1) // len(target.steps)
    starts, chords = np.repeat(target.points[:-1], each), np.repeat(np.diff(target.points), each)
    local = (traced[..., :-1] - starts) / chords
    aside, overshoot = local.imag * abs(chords), (abs(local.real - 0.5) - 0.5) * abs(chords)
    enough, most = STRAIGHT_ENOUGH if target.straight else SMOOTH_ENOUGH, design.require.max_error
    preferences = [10 * overshoot]
    if target.straight and most:
        shares = abs(traced.imag) * target.size / (ERROR_SHARE * most)
        preferences.append(stiffness / 10 * np.log(shares + 1e-9))
    return Goal(1.15, aside / (enough * np.sqrt(aside.shape[-1]))), preferences
