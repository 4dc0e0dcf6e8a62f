"""Takes the measures on a whole batch of planar linkages, from a few positions. The searches steer by these."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from mechcad.catalogue.sizes import usual_sizes
from mechcad.design import Design
from mechcad.design.fabrication import Fabrication
from mechcad.findings import InputError
from mechcad.geometry import TURN, Array, stacked
from mechcad.kinematics.planar.batch import FAR, Batch, BatchPositions
from mechcad.mechanics.cases import SAME_INPUT, State
from mechcad.mechanics.fits import Fits, usual_fits
from mechcad.mechanics.load_case import load_case
from mechcad.mechanism import GROUND, Joint, Mechanism
from mechcad.synthesis.chains import four_links
from mechcad.synthesis.limits import Limit, limits_of
from mechcad.synthesis.measures import Items, lengths, pivots

BETWEEN_SAMPLES = 1.02  # an allowance for the peaks that the samples miss
AT_ONCE = 1000  # linkages, which bounds the memory
RANGE_SAMPLES, SLOT_SAMPLES = 25, 61
_LONGEST_LINKS = np.geomspace(10, 2000, 24)


def joint_room(design: Design, longest_link: float) -> float:
    """The least distance between two joints of a link that the layout can build."""
    return usual_sizes(design.fabrication, longest_link).joint_room


def dimensions(batch: Batch) -> dict[str, Array]:
    """The measures that need no motion. The fixed pivots come in the order of the joints."""
    drawn = BatchPositions(batch, np.zeros(1), {})
    items = {"lengths": lengths(drawn), "fixed": pivots(drawn, fixed=True), "moving": pivots(drawn, fixed=False)}
    return {name: _values(each) for name, each in items.items()}


def measures(design: Design, sweep: BatchPositions, at_targets: BatchPositions | None = None) -> dict[str, Array]:
    """The dimensions, the transmission angles, and all else that is limited but the task's error.

    `sweep` covers the range in even steps. Play counts `at_targets`, if there are any.
    """
    found = dimensions(sweep.batch) | ({"transmission": sweep.transmission} if sweep.dyads else {})
    for name, limit in limits_of(design.require).items():
        if limit.measure.running or name == "fixed":
            where = (at_targets or sweep) if limit.measure.at_targets else sweep
            states = _states(design, where, found["lengths"], limit.measure.loaded)
            if items := [item for state in states for item in limit.measure.values(state)]:
                found[name] = _extremes(limit, _values(items)) if limit.measure.running else _values(items)
    return found


def needs_motion(design: Design) -> bool:
    """Whether a limit applies to the whole range, apart from those on slots and on the transmission angle."""
    return bool(_running(design))


def four_bar_measures(design: Design, places: Array, span: Array, targets: Array, moved: bool) -> dict[str, Array]:
    """For four-bars whose slides are pivots beyond FAR. Unless `moved`, the measures that need motion are left out.

    `places` [..., 5] are A0, A, B, B0 and P. `span` [..., 2] and `targets` [..., k] are turns of the crank.
    """
    pins = np.where(abs(places) < FAR, places, np.nan)[..., :4]
    found = {"lengths": abs(np.diff(pins)), "fixed": pins[..., ::3], "moving": pins[..., 1:3]}
    if moved and needs_motion(design):
        inputs = span[..., :1] + np.diff(span) * np.linspace(0, 1, RANGE_SAMPLES)
        rows = (each.reshape(-1, each.shape[-1]) for each in (places, inputs, targets))
        runs = zip(*(np.array_split(each, 1 + len(each) // AT_ONCE) for each in rows), strict=True)
        parts = [measures(design, _swept(at, over), _swept(at, to)) for at, over, to in runs]
        for key in _running(design) & parts[0].keys():
            found[key] = np.vstack([part[key] for part in parts]).reshape(span.shape[:-1] + parts[0][key].shape[1:])
    if moved and design.require.fixed_pivots_in and (sliders := np.isnan(found["fixed"])).any():
        slid, slots = np.any(sliders, axis=-1), np.full((*sliders.shape, 2), np.nan + 0j)
        sweep = _swept(places[slid], np.linspace(span[slid, 0], span[slid, 1], SLOT_SAMPLES, axis=-1))
        slots[slid] = np.stack([_box(sweep.trace("A")), _box(sweep.trace("B"))], axis=1)
        found["fixed"] = np.where(sliders[..., None], slots, found["fixed"][..., None]).reshape(*span.shape[:-1], 4)
    return found


def _running(design: Design) -> set[str]:
    return {name for name, limit in limits_of(design.require).items() if limit.measure.running}


def _values(items: Items | Iterable[tuple[str, Array]]) -> Array:
    return stacked(values for _, values in items)


def _states(design: Design, sweep: BatchPositions, link_lengths: Array, loaded: bool) -> list[State]:
    """The batch on each stroke that differs. Friction and the copies are left to the verifier."""
    chain, fits = sweep.mechanism, _fits(design.fabrication, sweep.batch, link_lengths)
    cycle = TURN if chain.input_unit == "deg" else None
    state = State(sweep, sweep.inputs, fits, cycle=cycle, unit="mm" if "P" in chain.points else "deg", rough=True)
    if not loaded:
        return [state]
    with suppress(InputError):  # the loads may name a link that only some candidates have
        loading = replace(load_case(design, chain), friction=0.0)
        comes_round = cycle and (np.ptp(sweep.inputs, axis=-1) > TURN - SAME_INPUT).all()
        strokes = [loading, loading.reversed()] if loading.has_drag and not comes_round else [loading]
        return [] if loading.requests else [replace(state, loading=stroke) for stroke in strokes]
    return []


def _fits(fabrication: Fabrication, batch: Batch, link_lengths: Array) -> Fits:
    """Each linkage's longest link, with its points, decides the size of its pins and so its gaps."""
    chain = batch.chain
    arms = [(name, pin) for name, point in chain.points.items() for pin in chain.joints_of(point.link)]
    spans = stacked([link_lengths, *(abs(batch.at[name] - batch.at[pin]) for name, pin in arms)])
    longest = np.fmax.reduce(np.where(spans < FAR, spans, 0), axis=-1, keepdims=True)
    usual = _usual_fits(fabrication)
    gap = np.interp(longest, _LONGEST_LINKS[:-1], [fits.gaps["A", "link"] for fits in usual[1:]])
    return replace(usual[0], gaps={(name, link): gap for name, joint in chain.joints.items() for link in joint.links})


@lru_cache(maxsize=4)
def _usual_fits(fabrication: Fabrication) -> list[Fits]:
    """Those of a bar of each of _LONGEST_LINKS."""
    pivot = Joint((GROUND, "link"), (0, 0, 0))
    bars = (Mechanism({"A": pivot, "B": replace(pivot, at=(length, 0, 0))}, "A") for length in _LONGEST_LINKS)
    return [usual_fits(fabrication, bar) for bar in bars]


def _extremes(limit: Limit, values: Array) -> Array:
    """Of all the samples, only what could break the limit. A linkage that does not close is far beyond it."""
    if limit.is_box:
        return _box(np.where(abs(values) < FAR, values, np.nan))
    least = [np.nan_to_num(values.min(axis=-1, keepdims=True), nan=-FAR)] if np.isfinite(limit.low) else []
    most = [np.nan_to_num(values.max(axis=-1, keepdims=True), nan=FAR)] if np.isfinite(limit.high) else []
    return stacked([*least, *(BETWEEN_SAMPLES * each for each in most)])


def _swept(places: Array, inputs: Array) -> BatchPositions:
    at = dict(zip(("A0", "A", "B", "B0", "P"), places.T[..., None], strict=True))
    return Batch(four_links(traces=True), at).moved(inputs)


def _box(places: Array) -> Array:
    """The low and the high corner of the box round places [..., k]."""
    corners = [end.reduce(places.real, -1) + 1j * end.reduce(places.imag, -1) for end in (np.fmin, np.fmax)]
    return np.stack(corners, axis=-1)
