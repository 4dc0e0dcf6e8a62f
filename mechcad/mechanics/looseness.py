"""How far two links can move against each other with the input held, by the same gaps as the report's play."""

from functools import cache, cached_property

import numpy as np

from mechcad.geometry import Array, dot
from mechcad.kinematics.measures import cycle_inputs
from mechcad.mechanics.cases import Case, evaluate
from mechcad.mechanics.equilibrium import Equilibrium, wrench
from mechcad.mechanics.gaps import contacts, with_travel_limited, yielding
from mechcad.mechanics.play import STEPS
from mechcad.mechanism import GROUND

BETWEEN_STEPS = 1.1  # an allowance on a bound


class Looseness:
    """In one case of a machine. `sway` is how far the tilt of a loaded pin moves a link, if that is known."""

    def __init__(self, case: Case, sway: float = 0.0) -> None:
        self.case, self.sway = case, sway
        self._steps = cycle_inputs(case.mover.mechanism, STEPS)
        self._bound = cache(self._link_bound)

    def play(self, links: tuple[str, str], inputs: Array, places: Array, ways: Array) -> Array:
        """How far the first link can move against the second: at each input, at a place [3] and along a way [3]."""
        balance = self._balance
        push = np.repeat(wrench(places, ways)[:, None], len(self._steps), axis=1)
        plays = yielding(balance.positions, self.case.fits, balance.reactions({links[0]: push, links[1]: -push}))
        return np.array([np.interp(value, self._steps, own) for value, own in zip(inputs, plays, strict=True)])

    def play_bound(self, link: str, centre: Array, radius: float) -> float:
        """No place of the link within `radius` of `centre`, in the reference position, moves further than this."""
        shift, turn, middle = self._bound(link)
        return BETWEEN_STEPS * float((shift + turn * (np.linalg.norm(centre - middle) + radius)).max())

    @cached_property
    def _balance(self) -> Equilibrium:
        return with_travel_limited(evaluate(self.case, self._steps).equilibrium, self.case.fits)[0]

    def _link_bound(self, link: str) -> tuple[Array, Array, Array]:
        """Bounds at each step on the shift of a link's middle and on its turn, and that middle."""
        balance = self._balance
        positions, mechanism = balance.positions, balance.mechanism
        middle = np.mean([joint.at for joint in mechanism.joints_of(link).values()], axis=0)
        place, still = positions.carried(link, middle), np.zeros(positions.shape)
        if link == GROUND:
            return still, still, middle
        axes = np.eye(3)[:, None] + 0 * place
        loads = np.concatenate([wrench(place, axes), wrench(place, 0 * axes, axes)])
        shift = turn = still
        for hole, forces in contacts(positions, self.case.fits, balance.reactions({link: loads})):
            squares = dot(forces, forces)  # their sum over the axes is at least that of the worst direction
            shift = shift + self.case.fits.gaps[hole] * np.sqrt(squares[:3].sum(axis=0))
            turn = turn + self.case.fits.gaps[hole] * np.sqrt(squares[3:].sum(axis=0))
        return shift, turn, middle
