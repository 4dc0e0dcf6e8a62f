"""Holds a moved mechanism against `[require]`, and says in words what it fails."""

from collections.abc import Iterator, Mapping, Sequence
from math import degrees

import numpy as np

from mechcad import units
from mechcad.design.requirements import Require
from mechcad.findings import Finding, error
from mechcad.geometry import flat
from mechcad.kinematics.measures import link_lengths, slot_ends
from mechcad.kinematics.motion import Motion
from mechcad.mechanism import GROUND, Mechanism
from mechcad.synthesis.limits import Limit, Measure, limits_of
from mechcad.synthesis.proposal import Fit

SLACK = 1e-9  # an optimiser that ends on a limit has met it
_DEFECTS = {
    "circuit": "It must be taken apart to reach one of the positions (a circuit defect).",
    "branch": "A dead point lies between two of the positions (a branch defect).",
    "order": "It reaches the positions out of turn (an order defect).",
}


def unmet_structure(require: Require, mechanism: Mechanism, kind: str, defects: Sequence[str]) -> Iterator[Finding]:
    for defect in defects:
        if defect not in require.allow_defects:
            cure = "" if defect == "circuit" else f'To accept that, set require.allow_defects = ["{defect}"].'
            yield error(f"{defect}-defect", _DEFECTS[defect], cure)
    if not require.accepts(kind):
        yield unmet("type", f"It is a {kind}, not a {require.type}.")
    if require.max_links and len(mechanism.links) > max(require.max_links, require.link_count or 0):
        yield unmet("max_links", f"It has {len(mechanism.links)} links, over {require.max_links}.")
    sliding = [name for name, joint in mechanism.joints.items() if joint.type in ("prismatic", "cylindrical")]
    if require.pins_only and sliding:
        yield unmet("pins_only", f"Its joint {sliding[0]} slides.")


def unmet_limits(require: Require, motion: Motion, fit: Fit, figures: Mapping[Measure, float]) -> Iterator[Finding]:
    """`motion` covers the range. `figures` holds the measures that are one number."""
    for measure, limit in limits_of(require).items():
        if measure == "effort":
            continue  # mechanics judges it, here and again with the parts' own masses
        items = {"": np.array([figures[measure]])} if measure in figures else _items(measure, motion)
        for name, values in items.items():
            excess = limit.excess(values[:, None], motion.mechanism.size).max(axis=1)
            if excess.max() > SLACK:
                yield unmet(limit.key, _breach(limit, name, values[excess.argmax()], fit))
    if require.within and len(require.within[0]) == 3 and motion.mechanism.plane is None:
        low, high = (corner[2] for corner in require.within)
        for name in motion.mechanism.joints:
            heights = motion.trace(name)[0, :, 2]
            if heights.min() < low or heights.max() > high:
                yield unmet("within", f"Joint {name} leaves z = {units.span(low, high)}.")


def _items(measure: Measure, motion: Motion) -> dict[str, np.ndarray]:
    """The values of a measure, under the name of what has them."""
    mechanism = motion.mechanism
    if measure == "lengths":
        return {f"{a}-{b}": np.array([length]) for (a, b), length in link_lengths(mechanism).items()}
    pins = {name: joint for name, joint in mechanism.joints.items() if not joint.slides}
    slots = {name: slot_ends(motion, name) for name in mechanism.joints if name not in pins}
    if measure == "swept":
        places = {f"Joint {name}": flat(motion.trace(name)[0]) for name in pins}
        places |= {f"Point {name}": flat(motion.trace(name)[0]) for name in mechanism.points}
        return places | {f"The slot of {name}": flat(ends).ravel() for name, ends in slots.items()}
    if measure not in ("fixed", "moving"):
        return {}
    fixed = measure == "fixed"
    places = {f"Pivot {name}": flat([joint.at]) for name, joint in pins.items() if (GROUND in joint.links) == fixed}
    framed = slots.keys() & mechanism.joints_of(GROUND) if fixed and mechanism.plane is not None else set()
    return places | {f"The slot of {name}": flat(slots[name]).ravel() for name in sorted(framed)}


def _breach(limit: Limit, name: str, value: float, fit: Fit) -> str:
    match limit.measure:
        case "lengths":
            allowed = f"{units.number(limit.low)} to {units.number(limit.high)}"
            return f"{name} is {units.length(value, '.1f')} long, outside {allowed}."
        case "transmission":
            return f"Its transmission angle falls to {degrees(value):.1f} deg, under {degrees(limit.low):g}."
        case "error":
            most = units.number(limit.high * fit.factor, unit=fit.unit)
            return f"It misses by {units.amount(value, fit.unit, '.3g')}, over {most}."
        case "play":
            most = units.number(limit.high * fit.factor, unit=fit.unit)
            return f"Its joints give it {units.amount(value, fit.unit, '.3g')} of play, over {most}."
    return f"{name} at {units.place((value.real, value.imag), '.1f')} {units.current()} is outside its box."


def unmet(key: str, message: str) -> Finding:
    return error(f"require-{key.replace('_', '-')}", message, f"Relax require.{key}.")
