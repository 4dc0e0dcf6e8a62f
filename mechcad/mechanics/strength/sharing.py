"""Shares the joints' reactions among the seats on each pin.

Statics leaves this open: a fork has two seats, and links in different layers put a couple on their pin which some
seat must take. Of all the seat loads x that keep every pin and plate in equilibrium, A·x = b, we take the one of
least complementary energy, Σ x²/k (Menabrea's theorem). It is x = K·Aᵀ·y, where (A·K·Aᵀ)·y = b.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from mechcad.catalogue.materials import Material
from mechcad.geometry import Array, carry, frame, inverse, translation
from mechcad.mechanics.forces import Wrench
from mechcad.mechanics.strength.samples import Samples
from mechcad.mechanics.strength.seats import PlacedSeat, PlateShape, place_seats
from mechcad.mechanics.structure import Structure
from mechcad.mechanism import GROUND, Mechanism

_ALL, _IN_PLANE = [0, 1, 2, 3, 4, 5], [0, 1, 5]
# Many equations repeat others. Each may give way by this share, which keeps the matrix regular.
_GIVE_OF_JOINTS, _GIVE_OF_BODIES = 1e-12, 1e-10
_SAME = 1e-6  # mm


@dataclass(frozen=True, eq=False)
class SeatLoad(PlacedSeat):
    """`load` [sample, 6] is the force and moment that the pin puts on the seat, along the seat's axes."""

    load: Array


@dataclass(frozen=True, eq=False)
class PlateLoad:
    """All that acts on a plate, in its own coordinates. The first of the `wrenches` are those of its `seats`."""

    shape: PlateShape
    wrenches: tuple[Wrench, ...]
    seats: int


class _Balance(NamedTuple):
    """The loads of these `seats` add up to `total` [sample, 6], in some `components` along `axes` [sample, 4, 4]."""

    seats: list[int]
    axes: Array
    total: Array
    components: list[int]
    give: float


def share_loads(
    structure: Structure, loads: Samples, mechanism: Mechanism, poses: Mapping[str, Array], material: Material
) -> tuple[list[SeatLoad], list[PlateLoad]]:
    """The load on every seat, and on every plate that moves. The frame is taken to be rigidly held."""
    if not any(pin.seats for pin in structure.pins):
        return [], []
    shapes = [PlateShape(plate) for plate in structure.plates]
    seats = place_seats(structure, shapes, mechanism, poses, material)
    moving = [shape for shape in shapes if shape.plate.link != GROUND and any(s.shape is shape for s in seats)]
    applied = _applied_to_plates(moving, loads, mechanism)
    balances = list(_joint_balances(seats, loads, mechanism, poses))
    nothing = np.zeros((len(loads.inputs), 6))
    for pin in structure.pins:
        if own := [k for k, seat in enumerate(seats) if seat.pin is pin]:
            balances.append(_Balance(own, seats[own[0]].axes, nothing, _ALL, _GIVE_OF_BODIES))
    for shape in moving:
        own = [k for k, seat in enumerate(seats) if seat.shape is shape]
        total = -sum((_about(wrench, seats[own[0]].own) for wrench in applied[shape]), nothing)
        balances.append(_Balance(own, seats[own[0]].axes, total, _ALL, _GIVE_OF_BODIES))
    shares = _least_energy(seats, balances)
    loaded = [SeatLoad(**vars(seat), load=shares[:, k]) for k, seat in enumerate(seats)]
    plates = []
    for shape in moving:
        held = [moved(shape.to_plate @ seat.own, _at_origin(seat.load)) for seat in loaded if seat.shape is shape]
        others = [moved(shape.to_plate, wrench) for wrench in applied[shape]]
        plates.append(PlateLoad(shape, (*held, *others), len(held)))
    return loaded, plates


def moved(transform: Array, wrench: Wrench) -> Wrench:
    """The wrench as it is after a rigid move, or one for each sample."""
    at, force, moment = (
        (transform[..., :3, :3] @ part[..., None])[..., 0] for part in (wrench.at, wrench.force, wrench.moment)
    )
    return Wrench(at + transform[..., :3, 3], force, moment)


def _at_origin(load: Array) -> Wrench:
    return Wrench(np.zeros_like(load[:, :3]), load[:, :3], load[:, 3:])


def _about(wrench: Wrench, axes: Array) -> Array:
    """[sample, 6], along these axes and about their origin."""
    local = moved(inverse(axes), wrench)
    return np.hstack([local.force, local.moment + np.cross(local.at, local.force)])


def _applied_to_plates(
    shapes: Sequence[PlateShape], loads: Samples, mechanism: Mechanism
) -> dict[PlateShape, list[Wrench]]:
    """Each load goes to the nearest plates of its link. One in the plane of the sketch acts in the plate's own."""
    found: dict[PlateShape, list[Wrench]] = {shape: [] for shape in shapes}
    origin = np.array(mechanism.joints[mechanism.input].at)
    for link, wrenches in loads.applied.items():
        own = [shape for shape in shapes if shape.plate.link == link]
        for wrench in wrenches if own else ():
            at = wrench.at[0]
            sketched = mechanism.plane is not None and abs((at - origin) @ mechanism.plane[:3, 2]) < _SAME
            offsets = np.array([shape.offsets(at) for shape in own])
            distances = offsets[:, 0] if sketched else np.hypot(*offsets.T)
            nearest = np.flatnonzero(distances < distances.min() + _SAME)
            for k in nearest:
                shift = -offsets[k, 1] * own[k].plate.placement[:3, 2] * sketched
                found[own[k]].append(
                    Wrench(wrench.at + shift, wrench.force / len(nearest), wrench.moment / len(nearest))
                )
    return found


def _joint_balances(
    seats: Sequence[PlacedSeat], loads: Samples, mechanism: Mechanism, poses: Mapping[str, Array]
) -> Iterator[_Balance]:
    """A link's seats carry its reactions. Joints that share a pin, as a slide and its wrist pin may, count as one."""
    for link in mechanism.links:
        groups: list[tuple[set[str], list[int]]] = []
        for k, placed in enumerate(seats):
            joints = {name for name in placed.pin.joints if (name, link) in loads.reactions}
            if placed.seat.link == link and joints:
                touching = [group for group in groups if group[0] & joints]
                merged = joints.union(*(group[0] for group in touching)), [k, *(i for g in touching for i in g[1])]
                groups = [*(group for group in groups if group not in touching), merged]
        for joints, own in groups:
            planar = mechanism.plane is not None
            axes = translation(seats[own[0]].own[:, :3, 3]) @ (frame() if mechanism.plane is None else mechanism.plane)
            total = np.sum([_about(loads.reactions[name, link], axes) for name in sorted(joints)], axis=0)
            yield _Balance(own, poses[link] @ axes, total, _IN_PLANE if planar else _ALL, _GIVE_OF_JOINTS)


def _least_energy(seats: Sequence[PlacedSeat], balances: Sequence[_Balance]) -> Array:
    """[sample, seat, 6]. All samples go into one block-diagonal sparse system."""
    samples, height, width = len(seats[0].axes), sum(len(b.components) for b in balances), 6 * len(seats)
    entries, first, each = [], 0, np.arange(samples)[:, None, None]
    for balance in balances:
        rows, back = first + np.arange(len(balance.components)), inverse(balance.axes)
        for k in balance.seats:
            block = _wrench_map(back @ seats[k].axes)[:, balance.components] * np.sqrt(seats[k].stiffness)
            places = np.broadcast_arrays(height * each + rows[:, None], width * each + 6 * k + np.arange(6))
            used = abs(block) > 1e-12 * abs(block).max()
            entries.append((block[used], places[0][used], places[1][used]))
        first += len(rows)
    values, i, j = map(np.concatenate, zip(*entries, strict=True))
    matrix = sparse.csr_array((values, (i, j)), shape=(samples * height, samples * width))
    scale = 1 / np.sqrt(matrix.multiply(matrix).sum(axis=1))
    matrix = sparse.diags_array(scale) @ matrix
    give = np.tile([balance.give for balance in balances for _ in balance.components], samples)
    totals = np.hstack([balance.total[:, balance.components] for balance in balances]).ravel()
    normal = (matrix @ matrix.T + sparse.diags_array(give)).tocsc()
    factors = splu(normal, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    scaled = matrix.T @ factors.solve(scale * totals)
    return scaled.reshape(samples, -1, 6) * np.sqrt([seat.stiffness for seat in seats])


def _wrench_map(transform: Array) -> Array:
    """[sample, 6, 6]: takes a force and moment from the transform's own axes to its parent's."""
    turn, result = transform[:, :3, :3], np.zeros((len(transform), 6, 6))
    result[:, :3, :3] = result[:, 3:, 3:] = turn
    result[:, 3:, :3] = np.cross(carry(transform, (0, 0, 0))[:, :, None], turn, axis=1)
    return result
