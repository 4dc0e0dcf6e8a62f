"""Two cusps S1 and S2. A lean is a tangent's angle from the chord S1S2, keyed by the cusp's index."""

from cmath import phase
from collections.abc import Callable
from functools import partial
from math import cos, pi, sin, tan

import numpy as np
from numpy.polynomial import Polynomial

from mechcad import units
from mechcad.geometry import Array
from mechcad.synthesis.cusp.conditions import SAME_PLACE, CuspTarget, impossible, line_degrees, parallel
from mechcad.synthesis.cusp.linkages import CuspFamily, CuspLinkages, spread

SIDES = (1, -1)  # the second cusp obeys the mirror image of the first one's equation


def families(task: CuspTarget) -> list[CuspFamily]:
    """Built from as few of the conditions as settle the linkage. The caller checks any that are left over."""
    chord = task.cusps[1] - task.cusps[0]
    leans = {index: tangent - phase(chord) for index, tangent in enumerate(task.tangents) if tangent is not None}
    if len(leans) == 2 and parallel(leans[0], -leans[1]):
        raise impossible(
            "tangent",
            "The tangents in task.cusps are mirror images in the line midway between the cusps. "
            "With one slide, no crank of finite size gives that.",
            "Make one tangent lean more than the other, or leave one out.",
        )
    if task.pivot is not None and abs(((task.pivot - task.cusps[0]) / chord).real - 0.5) <= SAME_PLACE:
        raise impossible(
            "crank-pivot",
            "task.crank_pivot is equally far from both cusps, which would put the traced point on the crank pin.",
            "Move it toward one of the cusps, or leave it out.",
        )
    return (_swinging_blocks if task.block else _slider_cranks)(task, chord, leans)


def _slider_cranks(task: CuspTarget, chord: complex, leans: dict[int, float]) -> list[CuspFamily]:
    """In half chords, the crank is 1, its pivot lies m beyond the chord's middle, and the slider's pin b beside S1.

    tan(lean 1) = b / (m·(m + 1)),    tan(lean 2) = -b / (m·(m - 1))
    """
    _refuse_for_slider(task, chord, leans)
    half = chord / 2
    slanted = [index for index, lean in leans.items() if not parallel(lean, pi / 2)]
    beyond: float | None = None
    if task.pivot is not None:
        beyond = ((task.pivot - task.cusps[0]) / half).real - 1
    elif len(slanted) < len(leans):
        beyond = -SIDES[next(index for index in leans if index not in slanted)]
    elif len(leans) == 2:
        beyond = sin(leans[1] - leans[0]) / sin(leans[1] + leans[0])

    def build(choices: Array) -> CuspLinkages:
        free = iter(np.moveaxis(choices, -1, 0))
        m = 2 * spread(next(free)) if beyond is None else np.full(choices.shape[:-1], beyond)
        b = tan(leans[slanted[0]]) * m * (SIDES[slanted[0]] * m + 1) if slanted else 2 * spread(next(free))
        a, guide = task.cusps[0] + m * half, np.full(m.shape, half / abs(half))
        return CuspLinkages(False, task.cusps[0], a + half, a, task.cusps[0] + 1j * b * half, guide, a + chord)

    return [CuspFamily((beyond is None) + (not slanted), build)]


def _refuse_for_slider(task: CuspTarget, chord: complex, leans: dict[int, float]) -> None:
    if task.guide is not None and not parallel(task.guide, phase(chord)):
        raise impossible(
            "guide",
            "A slider-crank has two cusps only if task.guide is parallel to the line through them.",
            f"Set it to {line_degrees(phase(chord)):g}, or leave it out.",
        )
    if task.pivot is not None and abs(aside := ((task.pivot - task.cusps[0]) / chord).imag) > SAME_PLACE:
        raise impossible(
            "crank-pivot",
            "A slider-crank has two cusps only if its crank pivot is in line with them, "
            f"and task.crank_pivot is {units.length(abs(aside * chord), '.4g')} off that line.",
            'Move it onto the line, leave it out, or set task.mechanism = "swinging-block".',
        )
    for index, lean in leans.items():
        key = f"task.cusps[{index + 1}].tangent"
        if parallel(lean, 0):
            message = f"{key} lies along the line through the cusps, as only the slider's own straight path does."
            raise impossible("tangent", message, "Turn the tangent, or leave it out.")
        if parallel(lean, pi / 2) and task.pivot is not None:
            message = (
                f"{key} is at right angles to the line through the cusps, so the crank pivot must be at that cusp."
            )
            raise impossible("tangent", message, "Turn the tangent, or leave out task.crank_pivot.")
    if len(leans) == 2 and parallel(leans[0], leans[1]):
        message = "The tangents in task.cusps are parallel, which would put the traced point on the crank pin."
        raise impossible("tangent", message, 'Lean them opposite ways, or set task.mechanism = "swinging-block".')


def _swinging_blocks(task: CuspTarget, chord: complex, leans: dict[int, float]) -> list[CuspFamily]:
    """δ is the base angle of the isosceles triangle S1, B0, S2, and γ the angle at S1 from B0 to A0. With c = cot γ,

    tan(lean 1 + δ) = -2c - c²·tan δ,    tan(lean 2 - δ) = -2c + c²·tan δ
    """
    _refuse_for_block(task, chord)

    def family(delta: float | None, gamma_of: Callable[[Array], Array] | None) -> CuspFamily:
        def build(choices: Array) -> CuspLinkages:
            free = iter(np.moveaxis(choices, -1, 0))
            base = np.pi * next(free) if delta is None else np.full(choices.shape[:-1], delta)
            return _swinging_block(task.cusps[0], chord, base, gamma_of(base) if gamma_of else np.pi * next(free))

        return CuspFamily((delta is None) + (gamma_of is None), build)

    if task.pivot is not None:
        ray = (task.pivot - task.cusps[0]) / chord
        return [family(phase(1 - 1 / ray) / 2 + turn, lambda delta: phase(ray) + delta) for turn in (0, pi / 2)]
    if task.guide is None and len(leans) == 2:
        return [family(delta, partial(_gamma_for_both, leans)) for delta in _deltas_for_both(leans)]
    fixed = None if task.guide is None else phase(chord) - task.guide - pi / 2
    if not leans:
        return [family(fixed, None)]
    index = min(leans)
    if fixed is not None and SIDES[index] * tan(fixed) * tan(leans[index] + SIDES[index] * fixed) > 1:
        message = f"With this task.guide, no swinging block gives task.cusps[{index + 1}].tangent."
        raise impossible("tangent", message, "Turn the tangent or the guide, or leave one out.")
    return [family(fixed, partial(_gamma_for_one, leans[index], SIDES[index], root)) for root in (1, -1)]


def _swinging_block(first: complex, chord: complex, delta: Array, gamma: Array) -> CuspLinkages:
    """A0 is on the circle through S1, B0 and S2. The crank pin is the foot of the normal from B0 to the line S1A0."""
    to_block = chord * np.exp(-1j * delta) / (2 * np.cos(delta))
    ray, b = to_block * np.exp(1j * gamma), first + to_block
    a0, a = first + ray * np.sin(gamma + delta) / np.sin(delta), first + ray * np.cos(gamma)
    return CuspLinkages(True, first, a0, a, b, 1j * to_block / abs(to_block), b - (a - b) * np.exp(2j * delta))


def _gamma_for_one(lean: float, side: int, root: int, delta: Array) -> Array:
    slope = side * np.tan(delta)
    return np.arctan2(slope, root * np.sqrt(1 - slope * np.tan(lean + side * delta)) - 1)


def _gamma_for_both(leans: dict[int, float], delta: Array) -> Array:
    return np.arctan2(-4, np.tan(leans[0] + delta) + np.tan(leans[1] - delta))


def _deltas_for_both(leans: dict[int, float]) -> list[float]:
    """Eliminating c leaves a quintic in t = tan δ."""
    t, first, second = Polynomial([0, 1]), leans[0], leans[1]
    difference = sin(second - first) * (1 - t**2) - 2 * cos(second - first) * t
    quintic = 8 * difference * (cos(first) - sin(first) * t) * (cos(second) + sin(second) * t)
    roots: Array = (quintic - sin(first + second) ** 2 * t * (1 + t**2) ** 2).roots()
    return [float(np.arctan(root.real)) for root in roots if abs(root.imag) < 1e-9]


def _refuse_for_block(task: CuspTarget, chord: complex) -> None:
    if task.pivot is not None and abs(((task.pivot - task.cusps[0]) / chord).imag) <= SAME_PLACE:
        raise impossible(
            "crank-pivot",
            "task.crank_pivot is in line with the cusps, but a swinging block needs a circle through all three.",
            'Move it off that line, leave it out, or set task.mechanism = "slider-crank".',
        )
    if task.guide is not None and any(parallel(task.guide, phase(chord * way)) for way in (1, 1j)):
        raise impossible(
            "guide",
            "task.guide is parallel or at right angles to the line through the cusps, "
            "which would put a pivot of the swinging block at infinity.",
            "Turn the guide, or leave it out.",
        )
