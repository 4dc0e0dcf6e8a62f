"""Searches the choices that a six-bar task leaves free."""

from functools import partial

import numpy as np

from mechcad.design import Design
from mechcad.geometry import Array
from mechcad.synthesis.descent import Cost, Goal, descend
from mechcad.synthesis.penalties import STIFF, Limited
from mechcad.synthesis.six_bar.chain import Chain
from mechcad.synthesis.six_bar.preferences import COMFORTABLE, GENTLE, free_timing, proportions
from mechcad.synthesis.six_bar.seeds import seeds
from mechcad.synthesis.six_bar.trial import Trials

# Each stage keeps this many distinct designs, and takes this many steps with the limits this stiff.
STAGES = ((72, 12, GENTLE), (28, 20, 100.0), (12, 16, STIFF))
STRAIGHT_ENOUGH, SMOOTH_ENOUGH = 5e-5, 0.1  # rms distance from the chords, below which there is little to gain
ATTEMPTS, SOUND = 4, 25.0  # the search ends early once its best design pays less than this in penalties
ROCKING_TIMED, ROCKING_UNTIMED = 0.8, 1.7  # for a crank that cannot turn fully; timing leaves less choice in that


def search(design: Design, chain: Chain) -> Array:
    """Six-bars that pass the points in order on one branch, cheapest first. A hard task gets fresh draws."""
    final, rng = partial(cost, design, chain, STIFF), np.random.default_rng(0)
    found = np.empty((0, chain.drive.width + chain.guide.width))
    for attempt in range(ATTEMPTS):
        rows, _ = descend(partial(cost, design, chain, GENTLE), seeds(design, chain, rng, onward=attempt % 2 == 0), 0)
        for most, steps, stiffness in STAGES:
            rows, _ = descend(partial(cost, design, chain, stiffness), chain.distinct(rows, most), steps, chain)
        found, _ = descend(final, np.vstack([found, rows]), 0)
        if len(found) and final(found[:1]).penalty[0] < SOUND:
            break
    return found


def cost(design: Design, chain: Chain, stiffness: float, rows: Array) -> Cost:
    """The rest of the turn counts only once the limits are at full stiffness: it is slow to follow."""
    target, trials = chain.target, Trials.of(chain, rows)
    stroke = trials.stroke()
    traced, transmission, preferences = trials.traced(stroke), trials.transmission(stroke), []
    if stiffness == STIFF:
        rest = trials.transmission(trials.return_stroke())
        transmission = np.concatenate([transmission, np.nan_to_num(rest, nan=np.pi / 2)], axis=-1)
        preferences.append((ROCKING_UNTIMED if target.inputs is None else ROCKING_TIMED) * np.isnan(rest[..., :1]))
    aside, overshoot = _against_chords(target.points, traced)
    enough = STRAIGHT_ENOUGH if target.straight else SMOOTH_ENOUGH
    if target.straight and design.require.max_error is not None:
        preferences.append(
            stiffness / 10 * (np.log(abs(traced.imag) * target.size / design.require.max_error + 1e-9) + 0.05)
        )
    if not target.straight:
        preferences.append(1.0 * (np.radians(60) - transmission))
    if target.inputs is None:
        preferences.append(free_timing(chain.drive, chain.halves(rows)[0]))
    fixed, moving = chain.pivots(rows)
    lengths = chain.lengths(rows)
    frame = abs(fixed - np.roll(fixed, 1, axis=-1))
    moving = np.insert(moving, 0, 0, axis=-1)
    return Limited(target.size, target.placed(fixed), target.placed(moving), lengths * target.size, transmission).cost(
        design,
        (Goal(1.0, aside / (enough * np.sqrt(aside.shape[-1]))),),
        *preferences,
        10 * overshoot,
        4 * (COMFORTABLE - transmission),
        proportions(design, target, np.concatenate([lengths, frame], axis=-1)),
        stiffness=stiffness,
    )


def _against_chords(points: Array, traced: Array) -> tuple[Array, Array]:
    """How far each sample of the path lies beside the chord that it should follow, and how far beyond its ends."""
    each = (traced.shape[-1] - 1) // (len(points) - 1)
    starts, chords = np.repeat(points[:-1], each), np.repeat(np.diff(points), each)
    local = (traced[..., :-1] - starts) / chords
    return local.imag * abs(chords), (abs(local.real - 0.5) - 0.5) * abs(chords)
