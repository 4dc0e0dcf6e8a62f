"""What the search needs to know of a task."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mechcad.design import Design
from mechcad.findings import Finding, warning
from mechcad.geometry import Array
from mechcad.kinematics.motion import Mover
from mechcad.mechanism import Mechanism
from mechcad.synthesis.burmester.conditions import Conditions
from mechcad.synthesis.four_bars.traits import FourBars, Traits, classify
from mechcad.synthesis.proposal import Fit, Proposal

MOST_EXACT = 5  # conditions that a four-bar can meet exactly
OUT_OF_REACH = "positions_out_of_reach"  # in a proposal's details; counted from 1


@dataclass(frozen=True)
class Frame:
    """Coordinates in which the task is of size 1, so that no tolerance depends on its units, place or direction."""

    origin: complex
    unit: complex

    @property
    def size(self) -> float:
        return abs(self.unit)

    def local(self, places: Any) -> Any:
        return (places - self.origin) / self.unit

    def world(self, places: Any) -> Any:
        return places * self.unit + self.origin


class Problem(ABC):
    """A linkage is `dyad_count` dyads that each meet `conditions`, in the coordinates of `frame`.

    Methods that take `dyads` take one array [..., 2, 3] for each of them, and the arrays broadcast together. A
    single linkage is taken through every position of the task; an array of them through those of `searched_positions`.
    """

    design: Design
    frame: Frame
    conditions: Conditions
    condition_count: int
    dyad_count: int
    noun: str  # what the user would change to change the task
    error_unit: float  # one unit of the search's error, in the unit of `require.max_error`
    traced: complex | None = None  # the guided point in the first position

    @abstractmethod
    def four_bars(self, dyads: Sequence[Array]) -> FourBars:
        """The linkages in each position, for dyads that meet the conditions."""

    @abstractmethod
    def fitted(self, dyads: Sequence[Array]) -> tuple[FourBars, Array]:
        """For any dyads: the linkages where they come nearest to each position, and their worst miss [...]."""

    @abstractmethod
    def guesses(self, random: np.random.Generator, count: int) -> Array:
        """Dyads [count, 2, 3] of likely proportions, from which to look for exact ones."""

    @abstractmethod
    def wanted(self, index: int, dyads: Array) -> Array:
        """Where `choose.near` puts the two points [..., 2] of a linkage's dyad `index`. NaN where it does not say."""

    @abstractmethod
    def near_places(self, linkage: Array) -> Array:
        """The two places that `choose.near` would give to choose this linkage."""

    @abstractmethod
    def assemble(self, bars: FourBars, traits: Traits) -> tuple[Mechanism, Array]:
        """One linkage as a mechanism in millimetres, and its input at each position."""

    @abstractmethod
    def measure(self, proposal: Proposal, mover: Mover) -> Fit: ...

    @property
    def may_approximate(self) -> bool:
        return self.condition_count > MOST_EXACT or self.design.require.max_error is not None

    def propose(self, linkage: Array, exact: bool) -> Proposal:
        """`linkage` is [dyad, 2, 3]."""
        bars = self.four_bars(list(linkage)) if exact else self.fitted(list(linkage))[0]
        traits = classify(bars)
        mechanism, inputs = self.assemble(bars, traits)
        defects = tuple(name for name, found in traits.defects.items() if found)
        if traits.folds_flat and np.ptp(inputs) > 0 and not defects:
            mechanism = replace(mechanism, range=(float(inputs.min()), float(inputs.max())))
        beyond = (np.flatnonzero(~traits.reached) + 1).tolist() if len(inputs) == len(traits.reached) else []
        details = {OUT_OF_REACH: beyond} if beyond else {}
        return Proposal(mechanism, tuple(inputs.tolist()), defects, details)


def searched_positions(count: int, most: int) -> Array:
    """All the indices, or `most` of them. They crowd toward the ends, as the peaks of a best fit's error do."""
    spread = np.sin(np.linspace(0, np.pi / 2, most)) ** 2
    return np.arange(count) if count <= most else np.unique(np.round(spread * (count - 1))).astype(int)


def within_reach(proposal: Proposal, mover: Mover) -> Array:
    """Which of a proposal's positions the input alone brings the mechanism to."""
    reached = np.array([mover.reach.covers(value) for value in proposal.precision_inputs])
    reached[np.array(proposal.details.get(OUT_OF_REACH, []), int) - 1] = False
    return reached


def out_of_reach(proposal: Proposal, key: str) -> Iterator[Finding]:
    if numbers := proposal.details.get(OUT_OF_REACH):
        first = f"{key}[{numbers[0]}]" + (f" and {len(numbers) - 1} more" if len(numbers) > 1 else "")
        yield warning("out-of-reach", f"The input alone does not reach {first}; the error is measured on the rest.")
