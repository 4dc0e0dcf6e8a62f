"""How far the gaps in the joints let the output be pushed while the input is held. `gaps` has the method."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations

import numpy as np

from mechcad import units
from mechcad.design import Design
from mechcad.design.fabrication import Process
from mechcad.findings import Finding, warning
from mechcad.geometry import Array, dot, unit
from mechcad.mechanics.cases import CaseName, Peak, State, Unit, evaluate, marked, peak_of, survey, worst
from mechcad.mechanics.equilibrium import wrench
from mechcad.mechanics.fits import Fits, finer_fits
from mechcad.mechanics.gaps import contacts, with_travel_limited
from mechcad.mechanics.machine import Machine
from mechcad.mechanics.wording import input_spans
from mechcad.mechanism import GROUND, Mechanism, Point
from mechcad.rounding import NEGLIGIBLE

STEPS = 120  # to a turn
DIRECTIONS = 16  # over half a turn, which alone leaves the play at most 0.5% short
CLIMBS = 6  # from each direction toward the worst one near it
DWARFS = 3.0  # play this many times an approximate task's error makes that error meaningless
UNLOADED = 1e-6  # of the largest force
TINY = 1e-150
PLAY_CODES = ("play-exceeds-error", "play-dwarfs-error", "may-fold")  # of the findings that `play_findings` gives


@dataclass(frozen=True)
class Play:
    """Amounts are radians where `unit` is deg, else millimetres. `of` names the point or joint that is pushed.

    `worst` is over the targets, or over the range if there are none. It occurs at `input` in `case`, where `joint`
    gives the share `joint_share` of it. `tolerance` is what the process's length tolerance can add there, and `length`
    is the pair of joints whose distance matters most: the output moves `length_gain` for each millimetre of it.
    """

    worst: float
    unit: Unit
    of: str
    targets: tuple[float, ...]  # inputs of the one linkage
    input: float
    case: CaseName
    over_range: float
    joint: str
    joint_share: float
    process: Process
    length_tolerance: float  # mm
    tolerance: float
    length: tuple[str, str] | None
    length_gain: float
    finer: tuple[str, float] | None  # a setting that gives closer fits, and `worst` with it
    inputs: Array  # even steps over the range
    values: Array  # the play at each, in the worst case there
    across: Array  # its part across the path of the point as drawn: half the width of the band round that path
    folds: Array  # where the gaps are enough to let the linkage fold into another assembly

    @property
    def factor(self) -> float:
        """Multiplies an amount to give it in `unit`."""
        return float(np.degrees(1)) if self.unit == "deg" else 1.0

    def text(self, amount: float) -> str:
        return units.significant(amount, self.unit)


class Push:
    """Unit loads on the output in one state: along each axis for a point, or the one that a joint's freedom has."""

    def __init__(self, state: State) -> None:
        self.state, self.positions = state, state.positions
        mechanism = self.positions.mechanism
        turns = state.unit == "deg" and mechanism.output
        self.name, self.point = (str(mechanism.output), None) if turns else pushed_point(mechanism)
        self.axes = np.eye(3) if mechanism.plane is None else mechanism.plane[:3, :2].T
        balance, self.folds = state.equilibrium, np.zeros(self.positions.shape, bool)
        if not state.rough:
            balance, self.folds = with_travel_limited(balance, state.fits)
        self.reactions = balance.reactions(self._wrenches())
        self.holes, forces = zip(*contacts(self.positions, state.fits, self.reactions), strict=True)
        self.forces = np.moveaxis(np.stack(forces, axis=-2), 0, -2)  # [..., sample, contact, load, 3]

    @cached_property
    def reach(self) -> tuple[Array, Array]:
        """The play at each sample, and the mix of the unit loads that shows it."""
        return self.reach_with(self.state.fits)

    def reach_with(self, fits: Fits) -> tuple[Array, Array]:
        return furthest(self._weighted(fits), 0 if self.state.rough else CLIMBS)

    def shares(self, sample: int) -> dict[str, float]:
        """Of the play at one sample, by joint."""
        play, way = (part[sample] for part in self.reach)
        shares = dict.fromkeys(sorted(self.positions.mechanism.joints), 0.0)
        for (joint, _), forces in zip(self.holes, self._weighted(self.state.fits)[sample], strict=True):
            shares[joint] += float(np.linalg.norm(way @ forces) / (play or 1.0))
        return shares

    def across_path(self) -> Array:
        """The play square to the path of a point in a plane. For any other output it is all the play."""
        if self.point is None or len(self.axes) == 3:
            return self.reach[0]
        velocity = self.positions.carried(self.point.link, self.point.at, 1) @ self.axes.T
        heading = np.arctan2(velocity[:, 1], velocity[:, 0])
        normal = np.column_stack([-np.sin(heading), np.cos(heading)])
        return np.linalg.norm(np.einsum("scki,sk->sci", self._weighted(self.state.fits), normal), axis=2).sum(axis=1)

    def length_gains(self, sample: int) -> dict[tuple[str, str], Array]:
        """How far the output moves [load] for each millimetre by which two holes of one link are too far apart."""
        mechanism, gains = self.positions.mechanism, {}
        least = UNLOADED * abs(self.forces[sample]).max()
        for link in mechanism.links:
            pins = [name for name, joint in mechanism.joints_of(link).items() if not joint.slides]
            own = {name: self.reactions[name, link] for name in pins if (name, link) in self.reactions}
            holes = {name: (each.place[sample], each.force[:, sample]) for name, each in own.items()}
            if self.point and self.point.link == link:
                place = self.positions.carried(link, self.point.at)[sample]
                holes[self.name] = place, self.axes + (holes[self.name][1] if self.name in holes else 0)
            loaded = [(name, hole) for name, hole in holes.items() if abs(hole[1]).max() > least]
            for (a, (at_a, force_a)), (b, (at_b, force_b)) in combinations(loaded, 2):
                if (distance := np.linalg.norm(at_b - at_a)) > NEGLIGIBLE:
                    gains[a, b] = (force_b - force_a) @ (at_b - at_a) / (2 * distance)
        return gains

    def _weighted(self, fits: Fits) -> Array:
        gaps = np.stack(np.broadcast_arrays(*(fits.gaps[hole] for hole in self.holes)), axis=-1)
        return self.forces * gaps[..., None, None]

    def _wrenches(self) -> dict[str, Array]:
        """[load, ..., sample, 6]."""
        positions = self.positions
        if self.point:
            place = positions.carried(self.point.link, positions.located(self.point))
            return {self.point.link: np.array([wrench(place, axis) for axis in self.axes])}
        joint = positions.mechanism.joints[self.name]
        first, second = joint.links[:2]
        axis = positions.turned(first, positions.axis(self.name))
        load = wrench(positions.path(self.name), axis) if joint.slides else wrench(0 * axis, 0 * axis, axis)
        return {first: -load[None], second: load[None]}


def furthest(forces: Array, climbs: int = CLIMBS) -> tuple[Array, Array]:
    """The greatest Σ|d·F| over the unit vectors d, and that d, for forces [..., contact, load, 3].

    The sum is convex in d, so a step to its own normalised gradient never lowers it.
    """
    gram = forces @ forces.mT
    count = gram.shape[-1]
    gram = gram.reshape(*gram.shape[:-2], count * count)
    ways = _directions(count)
    for climb in range(climbs + 1 if count > 1 else 1):
        squares = (ways[..., :, None] * ways[..., None, :]).reshape(*ways.shape[:-1], count * count)
        sizes = np.sqrt(abs(gram @ squares.mT))  # [..., contact, direction]
        if climb < climbs and count > 1:
            slopes = ((1 / (sizes + TINY)).mT @ gram).reshape(*sizes.shape[:-2], -1, count, count)
            ways = unit(np.einsum("...ij,...j->...i", slopes, ways) + TINY * ways)
    totals = sizes.sum(axis=-2)
    best = totals.argmax(axis=-1)[..., None, None]
    return totals.max(axis=-1), np.take_along_axis(np.broadcast_to(ways, (*totals.shape, count)), best, -2)[..., 0, :]


def measure_play(design: Design, machine: Machine, targets: Sequence[float] | Array = ()) -> Play:
    """The play of a verified machine. `targets` are the task's inputs."""
    cases = machine.linkage_cases
    surveys = [[push for _, push in survey(case, Push, lambda push: push.reach[0], STEPS)] for case in cases]
    over_range = [push for pushes in surveys for push in pushes]
    reached = np.array([target for target in targets if all(case.mover.reach.covers(target) for case in cases)])
    counted = [Push(evaluate(case, reached - case.lead)) for case in cases] if len(reached) else over_range
    peaks = [_peak(push) for push in counted]
    peak = worst(peaks)
    push = counted[peaks.index(peak)]
    sample = int(push.reach[0].argmax())
    mechanism, fits = push.positions.mechanism, machine.fits
    shares = push.shares(sample)
    joint = max(shares, key=lambda name: round(shares[name], 6))
    gains = push.length_gains(sample)
    length = max(sorted(gains, key=sorted), key=lambda pair: np.linalg.norm(gains[pair]).round(6), default=None)
    finer = finer_fits(fits.process, design.fabrication, mechanism)
    steps = [pushes[0] for pushes in surveys]
    return Play(
        worst=peak.value,
        unit=machine.unit if push.point is None and not mechanism.joints[push.name].slides else "mm",
        of=push.name,
        targets=tuple(reached.tolist()),
        input=peak.input,
        case=peak.case,
        over_range=max(peak.value, *(_peak(each).value for each in over_range)),
        joint=joint,
        joint_share=shares[joint],
        process=fits.process,
        length_tolerance=fits.tolerance,
        tolerance=fits.tolerance * float(furthest(np.array([*gains.values()])[..., None])[0]) if gains else 0.0,
        length=length,
        length_gain=float(np.linalg.norm(gains[length])) if length else 0.0,
        finer=finer and (finer[0], float(push.reach_with(finer[1])[0].max())),
        inputs=steps[0].state.inputs,
        values=np.max([each.reach[0] for each in steps], axis=0),
        across=steps[0].across_path(),
        folds=marked(steps[0].state.inputs, np.concatenate([each.state.inputs[each.folds] for each in over_range])),
    )


def play_findings(design: Design, mechanism: Mechanism, play: Play, error: float) -> Iterator[Finding]:
    """The warnings about play. `error` is the task's, in the same unit. `require.max_play` is not judged here."""
    limit = design.require.max_error
    cause = f"The gaps in the joints let {play.of} move by {play.text(play.worst)}{play.case.words}"
    cure = f"Joint {play.joint} gives {play.joint_share:.0%} of it."
    cure += f" With {play.finer[0]} it would be {play.text(play.finer[1])}." if play.finer else ""
    if limit is not None and play.worst > limit:
        yield warning("play-exceeds-error", f"{cause}, more than require.max_error ({play.text(limit)}).", cure)
    elif error > NEGLIGIBLE and play.worst > DWARFS * error:
        yield warning("play-dwarfs-error", f"{cause}, far more than the error of {play.text(error)}.", cure)
    if play.folds.any():
        yield warning(
            "may-fold",
            f"At input {input_spans(mechanism, play.inputs, play.folds)} the linkage is so near a change point or dead "
            "point that the gaps in its joints let it fold the wrong way.",
            "Keep the motion away from there, use closer fits, or add a stop or a spring.",
        )


def pushed_point(mechanism: Mechanism) -> tuple[str, Point | None]:
    """What play in millimetres refers to: P; else a sliding output (None); else the far end of the output's link."""
    if "P" in mechanism.points:
        return "P", mechanism.points["P"]
    if mechanism.output and mechanism.joints[mechanism.output].slides:
        return mechanism.output, None
    if mechanism.points and not mechanism.output:
        return min(mechanism.points.items(), key=lambda item: item[0])
    name = mechanism.output or _last_fixed_joint(mechanism)
    base = mechanism.joints[name]
    if base.slides:
        return name, None
    link = base.links[0] if base.links[1] == GROUND else base.links[1]
    places = {key: joint.at for key, joint in mechanism.joints_of(link).items()}
    places |= {key: point.at for key, point in mechanism.points.items() if point.link == link}
    arms = {key: np.cross(np.subtract(at, base.at), base.axis) for key, at in sorted(places.items())}
    far = max(arms, key=lambda key: dot(arms[key], arms[key]).round(6))
    return far, Point(link, places[far])


def _last_fixed_joint(mechanism: Mechanism) -> str:
    """The joint of the frame that is most links away from the input."""
    steps = {mechanism.input: 0}
    queue = [mechanism.input]
    for name in queue:
        onward = (
            other for link in mechanism.joints[name].links if link != GROUND for other in mechanism.joints_of(link)
        )
        for other in onward:
            if other not in steps:
                steps[other] = steps[name] + 1
                queue.append(other)
    return max(mechanism.joints_of(GROUND), key=lambda name: (steps.get(name, 0), name))


def _peak(push: Push) -> Peak:
    return peak_of(push.reach[0], push.state.inputs, push.state.name)


@cache
def _directions(dimensions: int) -> Array:
    """Spread over half of a circle or of a sphere."""
    if dimensions < 3:
        angles = np.arange(DIRECTIONS if dimensions == 2 else 1) * np.pi / DIRECTIONS
        return np.column_stack([np.cos(angles), np.sin(angles)])[:, :dimensions]
    steps = np.array([-2, 0, 2]) / 3  # three faces of a cube
    face = np.stack(np.broadcast_arrays(steps[:, None], steps, 1.0), axis=-1).reshape(-1, 3)
    return unit(np.concatenate([np.roll(face, shift, axis=1) for shift in range(3)]))
