"""The loads on a machine in all its cases: the curves to show, and the peaks that decide."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from mechcad.geometry import Array
from mechcad.kinematics.positions import OFF_SINGULAR
from mechcad.mechanics.cases import Case, Peak, evaluate, marked, peak_of, survey, worst
from mechcad.mechanics.dynamics import friction_holds, inverse_dynamics
from mechcad.mechanics.forces import Forces
from mechcad.mechanics.load_case import LoadCase, PlacedLoad
from mechcad.mechanics.machine import AS_DRAWN, Machine
from mechcad.mechanics.masses import MassProperties
from mechcad.mechanics.wording import effort_unit
from mechcad.mechanism import Mechanism

NEGLIGIBLE = 0.03  # of the peak effort: a stretch that brakes less than this is not worth telling
ROUNDING = 1e-6  # N·mm or N
# A force that grows by GROWTH while the input comes FURTHER times nearer to a singular position has no bound.
FURTHER, GROWTH = 100.0, 5.0


@dataclass(frozen=True)
class Advantage:
    """The force or torque at the output `of`, for each unit of effort, without friction. Infinite at rest."""

    of: str
    unit: str
    values: Array


@dataclass(frozen=True)
class Unbounded:
    """A singular position at which the forces in rigid links would have no bound."""

    at: Peak
    joints: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Loads:
    """For each of the machine's cases, `surveys` has its forces at even steps, and then round their peaks."""

    machine: Machine
    surveys: tuple[tuple[Forces, ...], ...]
    unbounded: tuple[Unbounded, ...]

    @property
    def mechanism(self) -> Mechanism:
        return self.machine.mechanism

    @property
    def loading(self) -> LoadCase:
        return self.machine.cases[0].loading

    @property
    def masses(self) -> Mapping[str, MassProperties]:
        """The links' own, after a layout."""
        return self.machine.masses.get(AS_DRAWN, {})

    @property
    def curves(self) -> list[Forces]:
        """Each case at even steps."""
        return [forces[0] for forces in self.surveys]

    @property
    def out(self) -> Forces:
        """As drawn, and on the way out."""
        return self.curves[0]

    @property
    def back(self) -> Forces | None:
        """As drawn, and on the way back, if the input goes to and fro and friction or `resists` makes that differ."""
        return next((each for each in self.curves if each.case.returning and each.case.setting == AS_DRAWN), None)

    @property
    def inputs(self) -> Array:
        return self.out.inputs

    def peak(self, values: Callable[[Forces], Array]) -> Peak:
        """The greatest of something, in any case and at any input."""
        return worst(peak_of(values(forces), forces.inputs, forces.case) for forces in self._all)

    @cached_property
    def peak_effort(self) -> Peak:
        return self.peak(lambda forces: abs(forces.effort))

    @cached_property
    def joint_peaks(self) -> dict[str, Peak]:
        return {name: self.peak(partial(_force_at, name)) for name in self.mechanism.joints}

    @property
    def most_loaded_joints(self) -> dict[str, Peak]:
        """`joint_peaks`, the largest first. A spring's own joints are left out, since its force is not in them."""
        own = {link for spring in self.loading.springs for _, link in spring.eyes or ()}
        names = [name for name, joint in self.mechanism.joints.items() if len(set(joint.links) - own) > 1]
        names.sort(key=lambda name: -round(self.joint_peaks[name].value, 6))
        return {name: self.joint_peaks[name] for name in names}

    def envelope(self, joint: str) -> Array:
        """A joint's force at each of `inputs`, in whichever case it is greatest there."""
        return np.max([forces.joint_forces[joint] for forces in self.curves], axis=0)

    @property
    def spring_lengths(self) -> list[Array]:
        """The least and the greatest length of each spring."""
        lengths = (np.concatenate(each) for each in zip(*(forces.spring_lengths for forces in self._all), strict=True))
        return [np.array([each.min(), each.max()]) for each in lengths]

    @cached_property
    def locked(self) -> Array:
        """At each of `inputs`, whether friction jams it near there in any case."""
        return marked(self.inputs, np.concatenate([forces.inputs[forces.locked] for forces in self._all]))

    @property
    def missed(self) -> list[PlacedLoad]:
        """The loads that never act."""
        return [load for load in self.out.missed if all(load in forces.missed for forces in self.surveys[0])]

    @property
    def driven(self) -> Array:
        """Where the loads drive the input on its way out, so that the drive must hold it back."""
        braking = -self.out.effort * self.loading.direction
        stretches = np.cumsum(braking <= 0)  # numbers each run of samples where it brakes
        notable = braking > max(NEGLIGIBLE * self.peak_effort.value, ROUNDING)
        return (braking > 0) & np.isin(stretches, stretches[notable])

    @cached_property
    def holds(self) -> Array:
        """Where friction alone keeps the loads from moving the input."""
        joints = {name for each in self.unbounded for name in each.joints}
        return friction_holds(evaluate(self.machine.cases[0], self.inputs), self.out.effort, joints)

    @cached_property
    def advantage(self) -> Advantage | None:
        """By virtual work, it is the input's speed over that of P, or else of the output joint."""
        mechanism = self.mechanism
        name = "P" if "P" in mechanism.points else mechanism.output or min(mechanism.points, default=None)
        if name is None:
            return None
        motion, is_point = self.machine.mover.motion(self.inputs), name in mechanism.points
        speed = np.linalg.norm(motion.trace(name)[1], axis=1) if is_point else abs(motion.value(name)[1])
        gives, scale = ("N", 1.0) if is_point or mechanism.joints[name].slides else ("N m", 1e-3)
        takes, factor = effort_unit(mechanism)
        with np.errstate(divide="ignore"):
            return Advantage(name, f"{gives} per {takes}", scale / factor / speed)

    @property
    def _all(self) -> Iterator[Forces]:
        return (forces for own in self.surveys for forces in own)


def loads_on(machine: Machine) -> Loads:
    surveys, unbounded = [], list[Unbounded]()
    for case in machine.cases:
        own = list(_without_bound(case))
        solve = partial(inverse_dynamics, unbounded={name for each in own for name in each.joints})
        surveys.append(tuple(forces for _, forces in survey(case, solve, _deciding)))
        unbounded += own
    return Loads(machine, tuple(surveys), tuple(unbounded))


def _force_at(joint: str, forces: Forces) -> Array:
    return forces.joint_forces[joint]


def _deciding(forces: Forces) -> Array:
    return np.array([abs(forces.effort), *sorted(forces.joint_forces.values(), key=lambda force: -force.max())])


def _without_bound(case: Case) -> Iterator[Unbounded]:
    """Not every load presses on the soft mode: a weight on a parallelogram's crank does not."""
    if not case.singular:
        return
    mechanism = case.mover.mechanism
    step = OFF_SINGULAR * mechanism.radian
    offsets = step * np.array([[-1, 1], [-FURTHER, FURTHER]])
    inputs = np.clip(np.add.outer([event.input for event in case.singular], offsets), *mechanism.span)
    forces = inverse_dynamics(evaluate(case.without_friction(), inputs.ravel())).joint_forces
    for n, event in enumerate(case.singular):
        near, far = np.max([forces[name].reshape(inputs.shape)[n] for name in event.joints], axis=0)
        if near.max() > GROWTH * far.min() + ROUNDING:  # at an end of the range, only one side is further away
            yield Unbounded(Peak(np.inf, event.input, case.name), event.joints)
