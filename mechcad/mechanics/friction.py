"""Coulomb friction in the joints: at a pin's radius, and at the two ends of a slide or a housing."""

import numpy as np

from mechcad.geometry import Array, dot
from mechcad.mechanics.equilibrium import FX, FY, FZ, MX, MY, Group, free_components, wrench
from mechcad.mechanics.fits import Fits

ROUNDS = 25
CONVERGED = 1e-9  # of the largest contact force
STILL = 1e-9  # of the group's size, for each unit of input: a joint that slips less has no friction
REGULAR = 1 + 1e-12  # keeps Newton's matrix solvable just where the linkage begins to lock
TINY = 1e-300


class Friction:
    """Adds friction to one group after another, and keeps the `effort` that it takes and where it is `locked`.

    `coefficient` is negative for a falling input, and may differ from sample to sample.
    """

    def __init__(self, fits: Fits, coefficient: Array) -> None:
        self.fits, self.coefficient = fits, coefficient
        self.effort = np.zeros(coefficient.shape)
        self.locked = np.zeros(coefficient.shape, bool)

    def __call__(self, group: Group, free: Array) -> Array:
        """With the contact forces N, the reactions are λ = free + C·N, and N = n(λ).

        Newton's method solves that. With no solution, the linkage locks.
        """
        slip = _slip(group)
        rubbing = -self.coefficient[..., None, None] * _slip_directions(group, slip, self.fits)  # for a unit of N
        on_links = np.einsum("lq,...qi->q...li", group.signs, wrench(group.places, *group.in_frame_axes(rubbing)))
        response = group.reactions(on_links)  # C, [pair that rubs, ..., pair, 6]
        ends = _contact_maps(group, self.fits)
        start = np.einsum("peic,...pc->...pei", ends, free)
        gain = np.einsum("peic,q...pc->...peiq", ends, response)
        normal = np.zeros(free.shape[:-1])
        for _ in range(ROUNDS):
            forces = start + np.einsum("...peiq,...q->...pei", gain, normal)
            sizes = np.sqrt(dot(forces, forces))
            miss = sizes.sum(axis=-1) - normal
            solved = abs(miss).max(axis=-1) <= CONVERGED * sizes.max(axis=(-2, -1))
            if solved.all():
                break
            slopes = np.einsum("...pei,...peiq->...pq", forces / np.maximum(sizes, TINY)[..., None], gain)
            normal = normal + np.linalg.solve(REGULAR * np.eye(len(group.pairs)) - slopes, miss[..., None])[..., 0]
        normal[~solved] = 0
        friction = rubbing * normal[..., None]
        self.effort -= (friction * slip).sum(axis=(-2, -1))
        self.locked |= ~solved
        return free + friction + np.einsum("q...pc,...q->...pc", response, normal)


def _slip(group: Group) -> Array:
    """[..., pair, 6]: the velocity and the angular velocity of each pair's other link, in the joint's own frame."""
    positions, rates = group.positions, []
    for pair in group.pairs:
        angular = positions.angular(pair.other) - positions.angular(pair.first)
        at = positions.place(pair.name)
        first, second = pair.joint.links[:2]
        # The turn of the first link adds nothing along the axis, which is the only way to slide.
        linear = positions.carried(second, at, 1) - positions.carried(first, at, 1)
        rates.append([linear if pair.other == second else -linear, angular])
    local = np.einsum("...pci,pk...i->...pkc", group.frames, np.array(rates))
    local[..., 0, :FZ] = 0
    return local.reshape(*local.shape[:-2], 6)


def _slip_directions(group: Group, slip: Array, fits: Fits) -> Array:
    """[..., pair, 6]: the reaction of a unit force along the way that each joint's surfaces slip."""
    levers = np.zeros((len(group.pairs), 6))
    for lever, pair in zip(levers, group.pairs, strict=True):
        for component in free_components(pair.joint):
            lever[component] = 1 if component < MX else fits.radii[pair.name]
    surface = slip * levers
    speeds = np.linalg.norm(surface, axis=-1, keepdims=True)
    return levers * surface / np.where(speeds > STILL * group.size, speeds, np.inf)


def _contact_maps(group: Group, fits: Fits) -> Array:
    """[pair, contact, 3, 6]: from a reaction to the forces at the joint's two ends, and along its axis."""
    maps = np.zeros((len(group.pairs), 3, 3, 6))
    for contacts, pair in zip(maps, group.pairs, strict=True):
        if not pair.joint.has_axis:
            contacts[0, :, :3] = np.eye(3)
            continue
        lever = np.array([1, -1]) / fits.spans[pair.name]
        contacts[:2, 0, FX] = contacts[:2, 1, FY] = 0.5
        contacts[:2, 0, MY] = lever
        contacts[:2, 1, MX] = -lever
        contacts[2, 2, FZ] = not pair.joint.travels
    return maps
