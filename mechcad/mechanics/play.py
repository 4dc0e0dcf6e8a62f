"""How far the gaps in the joints let the output be pushed while the input is held.

Put a unit load on the output. If a pin then presses on a hole with the force F, a radial gap g there lets the output
move g·|F| the way of the load (virtual work). The play is the sum over all holes, in the worst direction.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from mechcad import units
from mechcad.design import Design
from mechcad.design.fabrication import Process
from mechcad.findings import Finding, warning
from mechcad.geometry import Array, carry, unit
from mechcad.kinematics.motion import Mover
from mechcad.mechanics.equilibrium import FX, FY, FZ, MX, MY, Equilibrium
from mechcad.mechanics.fits import Fits, finer_fits, usual_fits
from mechcad.mechanics.wording import input_spans
from mechcad.mechanism import GROUND, Mechanism, Point

Unit = Literal["mm", "deg"]
SAMPLES = 121
OFF_CHANGE_POINT = 1e-3  # radians: samples keep this far from a change point, where the equations have no solution
DWARFS = 3.0  # play this many times an approximate task's error makes that error meaningless
UNLOADED = 1e-6  # of the largest force
EXACT = 1e-6  # mm or radians
PLAY_CODES = ("play-exceeds-error", "play-dwarfs-error", "may-fold")  # of the findings that `play_findings` gives


@dataclass(frozen=True)
class Play:
    """Amounts are radians where `unit` is deg, else millimetres. `of` names the point or joint that is pushed.

    `worst` is over the targets, or over the range if there are none. It occurs at `input`, where `joint` gives the
    share `joint_share` of it. `tolerance` is what the process's length tolerance can add there, and `length` is the
    pair of joints whose distance matters most: the output moves `length_gain` for each millimetre of it.
    """

    worst: float
    unit: Unit
    of: str
    targets: tuple[float, ...]
    input: float
    joint: str
    joint_share: float
    process: Process
    length_tolerance: float  # mm
    tolerance: float
    length: tuple[str, str] | None
    length_gain: float
    finer: tuple[str, float] | None  # a setting that gives closer fits, and `worst` with it
    inputs: Array  # even steps over the range
    values: Array  # the play at each
    across: Array  # its part across the path of the point: half the width of the band round that path
    folds: Array  # where the gaps are enough to let the linkage fold into another assembly

    @property
    def factor(self) -> float:
        """Multiplies an amount to give it in `unit`."""
        return float(np.degrees(1)) if self.unit == "deg" else 1.0

    @property
    def over_range(self) -> float:
        return max(float(self.values.max()), self.worst)

    def text(self, amount: float) -> str:
        return units.significant(amount, self.unit)


def measure_play(
    design: Design, mover: Mover, targets: Sequence[float] | Array = (), unit: Unit = "mm", fits: Fits | None = None
) -> Play:
    """The play of a verified mechanism. `targets` are the task's inputs, and `unit` is that of its error."""
    mechanism = mover.mechanism
    fits = fits or usual_fits(design.fabrication, mechanism)
    inputs, (low, high) = np.linspace(*mechanism.span, SAMPLES), mover.reach.limits
    reached = [target for target in targets if low <= target <= high]
    balance = Equilibrium(mover.motion(_off_change_points(mover, np.r_[inputs, reached])))
    name, point, wrenches, directions = _unit_loads(balance, unit)
    contacts = _Contacts(balance)
    gaps = contacts.gaps(fits)
    reactions, folds = _limited(balance, contacts, fits, wrenches)
    forces = contacts.forces(reactions, fits)
    sizes = _sizes(forces, directions)  # [sample, contact, direction]
    reach = gaps @ sizes
    counted = slice(SAMPLES if reached else 0, None)
    sample = counted.start + int(reach[counted].max(axis=1).argmax())
    way = int(reach[sample].argmax())
    worst = float(reach[sample, way])
    shares = dict.fromkeys(mechanism.joints, 0.0)
    for (joint, _), share in zip(contacts.owners, gaps * sizes[sample, :, way], strict=True):
        shares[joint] += float(share) / (worst or 1.0)
    joint = max(shares, key=lambda key: shares[key])
    gains = _length_gains(balance, reactions[sample], sample, name, point, wrenches[sample])
    length = max(gains, key=lambda pair: np.linalg.norm(gains[pair]), default=None)
    tolerance = fits.tolerance * np.max(sum(abs(directions @ gain) for gain in gains.values()))
    finer = finer_fits(fits.process, design.fabrication, mechanism)
    values = reach.max(axis=1)[:SAMPLES]
    return Play(
        worst=worst,
        unit=unit if point is None and not mechanism.joints[name].slides else "mm",
        of=name,
        targets=tuple(map(float, reached)),
        input=float(np.r_[inputs, reached][sample]),
        joint=joint,
        joint_share=shares[joint],
        process=fits.process,
        length_tolerance=fits.tolerance,
        tolerance=float(tolerance),
        length=length,
        length_gain=float(np.linalg.norm(gains[length])) if length else 0.0,
        finer=(finer[0], float((contacts.gaps(finer[1]) @ sizes[counted]).max())) if finer else None,
        inputs=inputs,
        values=values,
        across=_across(balance, point, forces, gaps)[:SAMPLES] if point and mechanism.plane is not None else values,
        folds=folds[:SAMPLES],
    )


def play_findings(design: Design, mechanism: Mechanism, play: Play, error: float) -> Iterator[Finding]:
    """The warnings about play. `error` is the task's, in the same unit. `require.max_play` is not judged here."""
    limit = design.require.max_error
    cause = f"The gaps in the joints let {play.of} move by {play.text(play.worst)}"
    cure = f"Joint {play.joint} gives {play.joint_share:.0%} of it."
    cure += f" With {play.finer[0]} it would be {play.text(play.finer[1])}." if play.finer else ""
    if limit is not None and play.worst > limit:
        yield warning("play-exceeds-error", f"{cause}, more than require.max_error ({play.text(limit)}).", cure)
    elif error > EXACT and play.worst > DWARFS * error:
        yield warning("play-dwarfs-error", f"{cause}, far more than the error of {play.text(error)}.", cure)
    if play.folds.any():
        yield warning(
            "may-fold",
            f"At input {input_spans(mechanism, play.inputs, play.folds)} the linkage is so near a change point or dead "
            "point that the gaps in its joints let it fold the wrong way.",
            "Keep the motion away from there, use closer fits, or add a stop or a spring.",
        )


class _Contacts:
    """The places where a gap can close. Each is a linear map from the reactions to the force there.

    A planar hole has one. A spatial housing has one at each end, so that its pin can tilt, and one for its end play.
    """

    def __init__(self, balance: Equilibrium) -> None:
        self.balance = balance
        mechanism, self.owners, self.kinds = balance.mechanism, [], []
        for name, joint in mechanism.joints.items():
            kinds = (
                ["ball"] if joint.type == "spherical" else ["hole"] if mechanism.plane is not None else ["near", "far"]
            )
            kinds += ["thrust"] * (mechanism.plane is None and joint.type == "revolute")
            self.owners += [(name, link) for link in joint.links for _ in kinds]
            self.kinds += kinds * len(joint.links)

    def gaps(self, fits: Fits) -> Array:
        return np.array([fits.gaps[owner] for owner in self.owners])

    def forces(self, reactions: Array, fits: Fits) -> Array:
        """[sample, contact, 3, case], in each joint's own frame."""
        balance = self.balance
        names = np.array([pair.name for pair in balance.pairs])
        maps = np.zeros((len(self.owners), 3, len(names), 6))
        for row, (name, link), kind in zip(maps, self.owners, self.kinds, strict=True):
            signs = balance.incidence[balance.mechanism.links.index(link)] * (names == name)
            if kind in ("ball", "thrust"):
                row[2, :, FZ] = signs
            if kind != "thrust":
                row[0, :, FX] = row[1, :, FY] = signs / (2 if kind in ("near", "far") else 1)
            if kind in ("near", "far"):
                lever = signs * balance.size / fits.spans[name] * (1 if kind == "far" else -1)
                row[0, :, MY], row[1, :, MX] = lever, -lever
        count, cases = len(reactions), reactions.shape[-1]
        return (maps.reshape(3 * len(maps), -1) @ reactions.reshape(count, -1, cases)).reshape(count, -1, 3, cases)


def _off_change_points(mover: Mover, inputs: Array) -> Array:
    mechanism, period = mover.mechanism, mover.reach.period
    step = OFF_CHANGE_POINT * (mechanism.size if mechanism.input_unit == "mm" else 1)
    for event in mover.reach.change_points:
        offsets = (inputs - event.input + period / 2) % period - period / 2 if period else inputs - event.input
        inputs = np.where(abs(offsets) < step, inputs - offsets + step, inputs)
    return np.clip(inputs, *mover.reach.limits)


def pushed_point(mechanism: Mechanism) -> tuple[str, Point | None]:
    """What play in millimetres refers to: P; else a sliding output (None); else the far end of the output's link."""
    if "P" in mechanism.points:
        return "P", mechanism.points["P"]
    if mechanism.output and mechanism.joints[mechanism.output].slides:
        return mechanism.output, None
    if mechanism.points and not mechanism.output:
        return next(iter(mechanism.points.items()))
    grounded = [name for name in mechanism.joints_of(GROUND) if name != mechanism.input]
    name = mechanism.output or (grounded or [mechanism.input])[-1]
    base = mechanism.joints[name]
    if base.slides:
        return name, None
    link = base.links[0] if base.links[1] == GROUND else base.links[1]
    places = {key: joint.at for key, joint in mechanism.joints_of(link).items()}
    places |= {key: point.at for key, point in mechanism.points.items() if point.link == link}
    far = max(places, key=lambda key: np.linalg.norm(np.cross(np.subtract(places[key], base.at), base.axis)))
    return far, Point(link, places[far])


def _unit_loads(balance: Equilibrium, error_unit: Unit) -> tuple[str, Point | None, Array, Array]:
    """The name and place of what is pushed, unit loads on it [sample, link, 6, case], and the mixes of them to try."""
    mechanism, poses = balance.mechanism, balance.motion.poses
    name, point = (mechanism.output, None) if error_unit == "deg" and mechanism.output else pushed_point(mechanism)
    if point is None:
        n, pair = next((n, pair) for n, pair in enumerate(balance.pairs) if pair.name == name)
        wrench = balance.unit_wrenches[:, n, 2] if pair.joint.slides else balance.unit_wrenches[:, n, 5] / balance.size
        return name, None, balance.incidence[:, n, None, None] * wrench[:, None, :, None], np.ones((1, 1))
    axes = np.eye(3) if mechanism.plane is None else mechanism.plane[:3, :2].T
    link = mechanism.links.index(point.link)
    wrenches = np.zeros((*poses.shape[:2], 6, len(axes)))
    wrenches[:, link] = np.swapaxes(balance.wrench(carry(poses[:, link], point.at)[:, None], axes), 1, 2)
    return name, point, wrenches, _directions(len(axes))


def _directions(dimensions: int) -> Array:
    """Half of a circle or of a sphere, so densely that the worst direction is missed by under 2%."""
    if dimensions == 2:
        angles = np.arange(24) * np.pi / 24
        return np.column_stack([np.cos(angles), np.sin(angles)])
    steps = np.arange(-3, 4) / 3  # three faces of a cube
    face = np.stack(np.broadcast_arrays(steps[:, None], steps, 1.0), axis=-1).reshape(-1, 3)
    return unit(np.concatenate([np.roll(face, shift, axis=1) for shift in range(3)]))


def _sizes(forces: Array, directions: Array) -> Array:
    gram = (np.swapaxes(forces, -1, -2) @ forces).reshape(*forces.shape[:2], -1)
    squares = (directions[:, :, None] * directions[:, None]).reshape(len(directions), -1)
    return np.sqrt(abs(gram @ squares.T))


def _limited(balance: Equilibrium, contacts: _Contacts, fits: Fits, wrenches: Array) -> tuple[Array, Array]:
    """The reactions to the unit loads, with the softest mode limited to what is possible; and where it can fold.

    Moving t along that mode opens the joints by σ·t + κ·t²/2, of which their gaps can take up G. The other assembly
    lies beyond a ridge of σ²/2κ, and no motion goes further than t = (σ + √(σ² + 2κG))/κ, where first order gives G/σ.
    """
    twists, stress = balance.softest_mode()
    sigma = 1 / np.linalg.norm(stress, axis=(1, 2))
    slack = sigma * (np.linalg.norm(contacts.forces(stress[..., None], fits)[..., 0], axis=2) @ contacts.gaps(fits))
    first, other = (twists[:, [getattr(pair, end) for pair in balance.pairs]] for end in ("first", "other"))
    arms = balance.places - balance.centre
    spin_a, spin_b = first[..., 3:] / balance.size, other[..., 3:] / balance.size
    shift_a, shift_b = first[..., :3] + np.cross(spin_a, arms), other[..., :3] + np.cross(spin_b, arms)
    opening = np.cross(spin_b, shift_b) - np.cross(spin_a, 2 * shift_b - shift_a)  # centripetal and Coriolis terms
    kappa = sigma * abs(np.einsum("spij,spj,spi->s", balance.frames, stress[..., :3], opening))
    ratio = np.maximum(kappa * slack / sigma**2, 1e-12)
    excess = np.maximum(1 - (1 + np.sqrt(1 + 2 * ratio)) / ratio, 0)
    along_mode = np.einsum("sli,slic->sc", twists, wrenches) * excess[:, None]
    return balance.reactions(wrenches) - stress[..., None] * along_mode[:, None, None], ratio > 0.5


def _length_gains(
    balance: Equilibrium, reactions: Array, sample: int, name: str, point: Point | None, wrenches: Array
) -> dict[tuple[str, str], Array]:
    """How far the output moves [case] for each millimetre by which two holes of one link are too far apart."""
    gains, poses = {}, balance.motion.poses[sample]
    forces = balance.frames[sample] @ reactions[:, :3]
    least = UNLOADED * abs(forces).max()
    for index, link in enumerate(balance.mechanism.links):
        holes: dict[str, tuple[Array, Array]] = {}
        for n in np.flatnonzero(balance.incidence[index]):
            pair = balance.pairs[n]
            if not pair.joint.slides:
                before = holes[pair.name][1] if pair.name in holes else 0
                holes[pair.name] = carry(poses[index], pair.joint.at), before + balance.incidence[index, n] * forces[n]
        if point and point.link == link:
            holes[name] = carry(poses[index], point.at), wrenches[index, :3] + (holes[name][1] if name in holes else 0)
        loaded = [(key, hole) for key, hole in holes.items() if abs(hole[1]).max() > least]  # not a spring's anchor
        for (a, (at_a, force_a)), (b, (at_b, force_b)) in combinations(loaded, 2):
            if (distance := np.linalg.norm(at_b - at_a)) > EXACT:
                gains[a, b] = (at_b - at_a) / distance @ (force_b - force_a) / 2
    return gains


def _across(balance: Equilibrium, point: Point, forces: Array, gaps: Array) -> Array:
    mechanism = balance.mechanism
    assert mechanism.plane is not None
    velocity = (
        carry(balance.motion.velocities[:, mechanism.links.index(point.link)], point.at) @ mechanism.plane[:3, :2]
    )
    heading = np.arctan2(velocity[:, 1], velocity[:, 0])
    normal = np.column_stack([-np.sin(heading), np.cos(heading)])
    return np.linalg.norm(np.einsum("scik,sk->sci", forces, normal), axis=2) @ gaps
