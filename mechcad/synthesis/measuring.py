"""Takes the measures of `limits` on a whole batch of planar linkages, as the verifier takes them on one."""

from itertools import combinations

import numpy as np

from mechcad.catalogue.sizes import usual_sizes
from mechcad.design import Design
from mechcad.geometry import Array, stacked
from mechcad.kinematics.planar.batch import FAR, Batch, Sweep
from mechcad.mechanics.estimates import effort_share, estimated_play
from mechcad.mechanism import GROUND
from mechcad.synthesis.chains import four_links
from mechcad.synthesis.limits import Measure, limits_of

RUNNING: set[Measure] = {"swept", "play", "effort"}  # the measures that need the whole motion
AT_ONCE = 1000  # linkages, which bounds the memory
RANGE_SAMPLES, SLOT_SAMPLES = 25, 61


def joint_room(design: Design, longest_link: float) -> float:
    """The least distance between two joints of a link that the layout can build."""
    return usual_sizes(design.fabrication, longest_link).joint_room


def dimensions(batch: Batch) -> dict[Measure, Array]:
    """The measures that need no motion. The fixed pivots come in the order of the joints."""
    pins = {name: joint for name, joint in batch.chain.joints.items() if not joint.slides}
    pairs = [(a, b) for a, b in combinations(pins, 2) if set(pins[a].links) & set(pins[b].links) - {GROUND}]
    return {
        "lengths": stacked(abs(batch.at[a] - batch.at[b]) for a, b in pairs),
        "fixed": stacked(batch.at[name] for name, joint in pins.items() if GROUND in joint.links),
        "moving": stacked(batch.at[name] for name, joint in pins.items() if GROUND not in joint.links),
    }


def measures(design: Design, sweep: Sweep, at_targets: Sweep | None = None) -> dict[Measure, Array]:
    """All but the task's error. `sweep` covers the range in even steps. Costly ones are left out unless limited."""
    batch, limited = sweep.batch, limits_of(design.require)
    found, joints = dimensions(batch), batch.chain.joints
    slots = {name: _slot(sweep, name) for name in batch.along if {"fixed", "swept"} & set(limited)}
    found["fixed"] = stacked([found["fixed"], *(slots[name] for name in slots if GROUND in joints[name].links)])
    if sweep.sines:
        found["transmission"] = sweep.transmission
    if "swept" in limited:
        places = stacked([*map(sweep.trace, (*joints, *batch.chain.points)), *slots.values()])
        found["swept"] = _box(np.where(abs(places) < FAR, places, np.nan))
    if "play" in limited:
        found["play"] = estimated_play(design, at_targets or sweep, found["lengths"])
    return found | ({"effort": share} if (share := effort_share(design, sweep)) is not None else {})


def needs_motion(design: Design) -> bool:
    """Whether a limit applies to the whole range, apart from those on slots and on the transmission angle."""
    return bool(RUNNING & limits_of(design.require).keys())


def four_bar_measures(design: Design, places: Array, span: Array, targets: Array, moved: bool) -> dict[Measure, Array]:
    """For four-bars whose slides are pivots beyond FAR. Unless `moved`, the measures that need motion are left out.

    `places` [..., 5] are A0, A, B, B0 and P. `span` [..., 2] and `targets` [..., k] are turns of the crank.
    """
    pins = np.where(abs(places) < FAR, places, np.nan)[..., :4]
    found: dict[Measure, Array] = {"lengths": abs(np.diff(pins)), "fixed": pins[..., ::3], "moving": pins[..., 1:3]}
    if moved and needs_motion(design):
        inputs = span[..., :1] + np.diff(span) * np.linspace(0, 1, RANGE_SAMPLES)
        rows = (each.reshape(-1, each.shape[-1]) for each in (places, inputs, targets))
        runs = zip(*(np.array_split(each, 1 + len(each) // AT_ONCE) for each in rows), strict=True)
        parts = [measures(design, _swept(at, over), _swept(at, to)) for at, over, to in runs]
        for key in RUNNING & parts[0].keys():
            found[key] = np.vstack([part[key] for part in parts]).reshape(span.shape[:-1] + parts[0][key].shape[1:])
    if moved and design.require.fixed_pivots_in and (sliders := np.isnan(found["fixed"])).any():
        slid, slots = np.any(sliders, axis=-1), np.full((*sliders.shape, 2), np.nan + 0j)
        sweep = _swept(places[slid], np.linspace(span[slid, 0], span[slid, 1], SLOT_SAMPLES, axis=-1))
        slots[slid] = np.stack([_box(sweep.trace("A")), _box(sweep.trace("B"))], axis=1)
        found["fixed"] = np.where(sliders[..., None], slots, found["fixed"][..., None]).reshape(*span.shape[:-1], 4)
    return found


def _swept(places: Array, inputs: Array) -> Sweep:
    at = dict(zip(("A0", "A", "B", "B0", "P"), places.T[..., None], strict=True))
    return Batch(four_links(traces=True), at).moved(inputs)


def _box(places: Array) -> Array:
    """The low and the high corner of the box round places [..., k]."""
    corners = [end.reduce(places.real, -1) + 1j * end.reduce(places.imag, -1) for end in (np.fmin, np.fmax)]
    return np.stack(corners, axis=-1)


def _slot(sweep: Sweep, name: str) -> Array:
    """The two ends of a slide's slot, which is in its first link: at every sample, unless that is the frame."""
    batch, travel = sweep.batch, sweep.value(name)
    ends = [batch.at[name] + batch.along[name] * end(travel, axis=-1, keepdims=True) for end in (np.min, np.max)]
    holder = batch.chain.joints[name].links[0]
    return stacked(ends if holder == GROUND else (sweep.carry(holder, end) for end in ends))
