"""One way in which a machine is used, its state along the way, and the search for the worst place on it.

A case runs along one number s, which is the machine's input. Every check takes the worst of some `Peak`s over the
cases that a `Machine` lists, so none can overlook a setting, a copy or a stroke.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry import Array
from mechcad.kinematics.measures import STEPS, cycle_inputs
from mechcad.kinematics.motion import Event, Mover
from mechcad.kinematics.positions import Followed, Positions
from mechcad.mechanics.equilibrium import Equilibrium
from mechcad.mechanics.fits import Fits
from mechcad.mechanics.load_case import LoadCase
from mechcad.mechanics.masses import MassProperties

SAME_INPUT = 1e-9
BESIDE = 1e-6  # of the range: how far from the edge of a load's `during` the other side is looked at
AT_DEAD_POINT = 1e-6  # of the range: one that ends this near a dead point ends at it
FINER = 8  # times, with each closer look at a peak
MOST_LOOKS = 3
FLAT = 2e-3  # a peak whose neighbours are this near to it is known well enough
PEAKS_OF_A_CURVE, MOST_PEAKS = 2, 12
TIE = 1e-9  # a later case must be worse by this share to be named
Unit = Literal["mm", "deg"]
Found = TypeVar("Found")


class CaseName(NamedTuple):
    """`copy` counts from 0, and is None where all the copies act together. The setting as drawn has no name."""

    setting: str = ""
    copy: int | None = None
    returning: bool = False

    @property
    def words(self) -> str:
        """To go after a figure. It is empty for the machine as drawn, on its way out."""
        setting = f" in the setting '{self.setting}'" if self.setting else ""
        copy = f" in copy {self.copy + 1}" if self.copy else ""
        return setting + copy + (" on the way back" if self.returning else "")


class Peak(NamedTuple):
    """The worst value of something, and where it occurs."""

    value: float
    input: float = 0.0
    case: CaseName = CaseName()


@dataclass(frozen=True, eq=False)
class State:
    """A case at the values `inputs` of s. A search makes one for a whole batch, which is `rough`: it only steers.

    `cycle` is the input after which the loads repeat, if they do. `unit` is that of the task's error.
    """

    positions: Positions
    inputs: Array
    fits: Fits
    loading: LoadCase = field(default_factory=LoadCase)
    masses: Mapping[str, MassProperties] = field(default_factory=dict)
    cycle: float | None = None
    name: CaseName = field(default_factory=CaseName)
    unit: Unit = "mm"
    rough: bool = False

    @cached_property
    def equilibrium(self) -> Equilibrium:
        return Equilibrium(self.positions)


@dataclass(frozen=True, eq=False)
class Case:
    """The mover's own input is `lead` ahead of s. `masses` are the links' own."""

    mover: Mover
    fits: Fits
    loading: LoadCase = field(default_factory=LoadCase)
    masses: Mapping[str, MassProperties] = field(default_factory=dict)
    name: CaseName = field(default_factory=CaseName)
    unit: Unit = "mm"
    lead: float = 0.0

    @property
    def cycle(self) -> float | None:
        """A range of several turns is one cycle of work, as in a four-stroke engine."""
        period, length = self.mover.reach.period, float(np.ptp(self.mover.mechanism.span))
        if period is None or length < period + SAME_INPUT:
            return period
        return length if self.mover.comes_round else None

    def without_friction(self) -> "Case":
        return replace(self, loading=replace(self.loading, friction=0.0))

    @cached_property
    def singular(self) -> list[Event]:
        """The change points and dead points that it comes to, at their values of s."""
        reach, (low, high) = self.mover.reach, self.mover.mechanism.span
        near = AT_DEAD_POINT * (high - low)
        events = (event for event in (*reach.change_points, reach.low, reach.high) if event)
        return [
            Event(float(np.clip(value, low, high)), event.joints)
            for event in events
            for value in _every(event.input - self.lead, reach.period, low - near, high + near)
        ]

    @property
    def critical_inputs(self) -> Array:
        """Those that even steps could miss: the singular ones, and each side of where a load starts and stops."""
        low, high = self.mover.mechanism.span
        ends = (end for load in self.loading.loads for end in load.during or ())
        edges = np.array([value for end in ends for value in _every(end, self.cycle, low, high)])
        beside = edges[:, None] + BESIDE * (high - low) * np.array([-1, 0, 1])
        return np.clip(np.r_[[event.input for event in self.singular], beside.ravel()], low, high)


def evaluate(case: Case, s: ArrayLike) -> State:
    inputs = np.atleast_1d(np.asarray(s, float))
    positions = Followed(case.mover, inputs + case.lead)
    return State(positions, inputs, case.fits, case.loading, case.masses, case.cycle, case.name, case.unit)


def survey(
    case: Case,
    measure: Callable[[State], Found],
    curves: Callable[[Found], Array],
    steps: int = STEPS,
    looks: int = 1,
) -> list[tuple[State, Found]]:
    """What `measure` finds at even steps, so many to a turn. Then closer `looks` at the peaks of its `curves`.

    The curves are [curve, sample], and those that matter most come first. A sharp peak of the first gets more looks.
    """
    low, high = case.mover.mechanism.span
    inputs = cycle_inputs(case.mover.mechanism, steps)
    step = inputs[1] - inputs[0]
    found = []
    for look in range(MOST_LOOKS + 1):
        state = evaluate(case, inputs)
        found.append((state, measure(state)))
        values = np.atleast_2d(curves(found[-1][1]))
        if values.shape[1] < len(inputs):  # it does not change along the way
            break
        beside = values[0, abs(inputs - inputs[values[0].argmax()]) < 1.5 * step]
        if look >= looks and (not len(beside) or np.ptp(beside) <= FLAT * abs(beside).max()):
            break
        step /= FINER
        around = inputs[_summits(values), None] + step * np.arange(-FINER, FINER + 1)
        inputs = np.sort(np.r_[np.clip(around.ravel(), low, high), case.critical_inputs])
    return found


def peak_of(values: Array, inputs: Array, name: CaseName) -> Peak:
    index = int(np.argmax(values))
    return Peak(float(values[index]), float(inputs[index]), name)


def worst(peaks: Iterable[Peak]) -> Peak:
    """The greatest. Of equal ones it is the first, so that rounding names no other case."""
    found = list(peaks)
    most = max(peak.value for peak in found)
    return next((peak for peak in found if peak.value >= most - TIE * abs(most)), found[0])


def marked(steps: Array, inputs: Array) -> Array:
    """Which of some even steps are the nearest to any of the inputs."""
    marks = np.zeros(len(steps), bool)
    marks[np.interp(inputs, steps, np.arange(len(steps))).round().astype(int)] = True
    return marks


def _summits(curves: Array) -> list[int]:
    """The samples at which the curves have their highest local maxima."""
    padded = np.pad(curves, ((0, 0), (1, 1)), constant_values=-np.inf)
    heights = np.where((curves > padded[:, :-2]) & (curves >= padded[:, 2:]), curves, -np.inf)
    highest = np.argsort(-heights, axis=1, kind="stable")[:, :PEAKS_OF_A_CURVE]
    return list(dict.fromkeys(highest.ravel().tolist()))[:MOST_PEAKS]


def _every(value: float, period: float | None, low: float, high: float) -> list[float]:
    """The value and its repeats, from `low` to `high`."""
    if period is None:
        return [value] if low <= value <= high else []
    laps = np.arange(np.ceil((low - value) / period), np.floor((high - value) / period) + 1)
    return (value + period * laps).tolist()
