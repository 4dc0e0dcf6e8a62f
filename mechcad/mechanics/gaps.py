"""What the gaps in the joints allow while the input is held.

Put a unit load somewhere. If a pin then presses on a hole with the force F, a radial gap g there lets that place move
g·|F| the way of the load (virtual work). The sum over all holes is how far it yields.

That sum is of first order, so it has no bound at a change point or a dead point. There a group has a soft mode. Moving
t along it opens the joints by σ·t + κ·t²/2, of which their gaps can take up G. All that follows depends on κG/σ².
"""

from collections.abc import Callable, Collection, Iterator

import numpy as np

from mechcad.geometry import Array, cross, dot
from mechcad.kinematics.positions import Positions
from mechcad.mechanics.equilibrium import Equilibrium, Group, Reactions
from mechcad.mechanics.fits import Fits

FOLDS = 0.5  # of κG/σ²: the other assembly lies beyond a ridge of σ²/2κ
FAR_FROM_FOLDING = 0.02  # of κG/σ² with a group's own gaps alone
LEAST_RATIO = 1e-12
Hole = tuple[str, str]  # a joint and one of its links


def contacts(positions: Positions, fits: Fits, reactions: Reactions) -> Iterator[tuple[Hole, Array]]:
    """The force [..., 3] at each place where a gap can close.

    A planar hole has one. A spatial housing has one at each end, so that its pin can tilt, and one for its end play.
    """
    mechanism = positions.mechanism
    for (name, link), (_, force, moment) in reactions.items():
        joint, planar = mechanism.joints[name], mechanism.plane is not None
        if not joint.has_axis or (planar and not joint.slides):
            yield (name, link), force
            continue
        axis = positions.turned(link, positions.axis(name))
        thrust = axis * dot(force, axis)[..., None]
        if planar:
            yield (name, link), force - thrust
            continue
        couple = cross(moment, axis) / fits.spans[name]
        yield from (((name, link), (force - thrust) / 2 + way * couple) for way in (1, -1))
        if not joint.travels:
            yield (name, link), thrust


def yielding(positions: Positions, fits: Fits, reactions: Reactions) -> Array:
    """Σ g·|F|, for the reactions to a unit load."""
    each = (fits.gaps[hole] * np.sqrt(dot(force, force)) for hole, force in contacts(positions, fits, reactions))
    return sum(each, np.zeros(positions.shape))


def with_travel_limited(balance: Equilibrium, fits: Fits) -> tuple[Equilibrium, Array]:
    """For play, and where the linkage can fold. No motion goes further than t = (σ + √(σ² + 2κG))/κ, not G/σ."""
    return _eased(balance, fits, balance.mechanism.joints, lambda ratio: (1 + np.sqrt(1 + 2 * ratio)) / ratio)


def with_forces_limited(balance: Equilibrium, fits: Fits, joints: Collection[str]) -> tuple[Equilibrium, Array]:
    """For the loads on the groups that have these joints, and where that makes a difference.

    A loaded linkage takes up its gaps, so it never comes nearer to the singular position than σ = √(2κG).
    """
    return _eased(balance, fits, joints, lambda ratio: np.sqrt(FOLDS / ratio))


def _eased(
    balance: Equilibrium, fits: Fits, joints: Collection[str], share: Callable[[Array], Array]
) -> tuple[Equilibrium, Array]:
    groups, folds = list(balance.groups), np.zeros(balance.positions.shape, bool)
    for index, group in enumerate(balance.groups):
        if len(group.pairs) == 1 or not any(pair.name in joints for pair in group.pairs):
            continue
        ratio = _fold_ratio(balance, fits, group)
        if (ratio > FOLDS).any():
            groups[index] = group.eased(np.minimum(share(ratio), 1))
            folds |= ratio > FOLDS
    return balance.with_groups(groups), folds


def _fold_ratio(balance: Equilibrium, fits: Fits, group: Group) -> Array:
    """κG/σ², for one group. The reactions to its softest mode's own push are of size 1/σ.

    The gaps of the other groups count only where its own bring it near to folding, since they cost more to follow.
    """
    linear, angular, push = group.softest_mode()
    forces = group.in_frame_axes(group.reactions(push))[0]
    arms = group.places - group.centre
    ends = []
    for links in (group.signs < 0, group.signs > 0):
        spin = np.einsum("lp,...li->...pi", links, angular)
        ends.append((spin, np.einsum("lp,...li->...pi", links, linear) + cross(spin, arms)))
    (spin_a, shift_a), (spin_b, shift_b) = ends
    opening = cross(spin_b, shift_b) - cross(spin_a, 2 * shift_b - shift_a)  # centripetal and Coriolis terms
    curvature = abs(dot(forces, opening).sum(axis=-1))
    wrenches = dict(zip(group.links, np.moveaxis(push, -2, 0), strict=True))
    ratio = curvature * yielding(balance.positions, fits, balance.with_groups([group]).passed_on(wrenches))
    if len(balance.groups) > 1 and (ratio > FAR_FROM_FOLDING).any():
        ratio = curvature * yielding(balance.positions, fits, balance.passed_on(wrenches))
    return np.maximum(ratio, LEAST_RATIO)
