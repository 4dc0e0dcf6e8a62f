"""A guidance task in its own coordinates, and the four-bars that two of its dyads make."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import repeat

import numpy as np

from mechcad import units
from mechcad.design import Design
from mechcad.design.poses import Poses, read_poses
from mechcad.findings import NoAnswer, error
from mechcad.geometry import Array, flat, stacked, wrapped
from mechcad.kinematics.planar.four_bars import FourBars, classify
from mechcad.synthesis.burmester.conditions import Conditions, bilinear_forms, condition_rows, null_space
from mechcad.synthesis.burmester.dyads import CENTRE, CIRCLE, dyads_at, places, slides
from mechcad.synthesis.chains import four_bar
from mechcad.synthesis.limits import distance_to_boxes
from mechcad.synthesis.proposal import Proposal
from mechcad.synthesis.search import check_near
from mechcad.synthesis.targets import MOST_EXACT, Frame, check_four_links, searched_positions

MOST_SEARCHED = 33
WORKSHOP_SIZE = 60.0  # mm: a smaller task is searched as if it were this large, so that its links can be made
PASSES = 3


class GuidanceProblem:
    """`dyads` are the input's and the follower's, [..., 2, 3], and broadcast together. `traced` is the guided point."""

    def __init__(self, design: Design) -> None:
        self.design, poses = design, read_poses(design)
        check_near(design, ("A0", "B0"))
        check_four_links(design.require)
        self.frame = frame = _frame(design, poses)
        shifts = tuple(np.r_[frame.local(terms[0]), terms[1:] / frame.unit] for terms in poses.shifts)
        self.poses, self.traced = Poses(shifts, poses.turns, poses.size / frame.size), complex(shifts[0][0])
        self.searched = self.poses.only(searched_positions(len(shifts), MOST_SEARCHED))
        self.conditions = Conditions.of(map(condition_rows, poses.turns, shifts, repeat(self.traced)))
        self.may_approximate = poses.condition_count > MOST_EXACT or design.require.max_error is not None

    def refuse_if_no_four_bar_motion(self) -> None:
        """Raises NoAnswer for the motions that one joint does, and for translations that no four-bar does."""
        rows, rank = self.conditions.rows, self.conditions.rank
        if abs(np.concatenate([wrapped(self.poses.angles), *(t[1:] for t in self.poses.turns)])).max() < 1e-10:
            if self.poses.condition_count > 2 and len(null_space(rows[:, 2:4])):
                message = "The poses have one angle and lie on a straight line. No four-bar translates along a line."
                raise NoAnswer(error("single-slide", message, "A single slide does it; or turn or shift one pose."))
            if rank > 2 and not self.may_approximate:
                message = "The poses have one angle but do not lie on one circle, as a parallelogram would need."
                remedy = "Move or turn one pose, or set require.max_error to accept a near fit."
                raise NoAnswer(error("translation-off-circle", message, remedy))
        elif self.poses.condition_count > 2 and len(poles := null_space(self.conditions.forms.reshape(-1, 3))):
            pole = self.frame.world(places(poles[0]))
            at = units.place((pole.real, pole.imag), "z.1f")
            message = f"All the poses are turns about one point, {at} {units.current()}."
            raise NoAnswer(error("single-pivot", message, "A single pivot there does it; or turn or shift one pose."))

    def four_bars(self, dyads: Sequence[Array], poses: Poses, exact: bool) -> tuple[FourBars, Array]:
        """The linkages in each pose or, unless `exact`, as near to it as they come; and the misses [..., term, 4]."""
        shape = (-1, *[1] * (dyads[0].ndim - 2))
        points, angles, misses = poses.places.reshape(shape), poses.angles.reshape(shape), np.zeros((1, 4))
        if not exact:
            shift, turn, misses = _least_misses(poses, dyads, points, angles)
            points, angles = points + shift, angles + turn / poses.radius
        first, second = map(places, dyads)
        a, b = (points + np.exp(1j * angles) * (dyad[..., CIRCLE] - self.traced) for dyad in (first, second))
        speed, spin = (np.reshape([(*t, 0)[1] for t in terms], shape) for terms in (poses.shifts, poses.turns))
        rates = ((a - first[..., CENTRE]).conj() * (speed + 1j * spin * (a - points))).imag
        (at_a0, at_a), (at_b0, at_b) = (np.moveaxis(slides(dyad), -1, 0) for dyad in dyads)
        far = at_a0, at_a, at_b, at_b0
        return FourBars(first[..., CENTRE], a, b, second[..., CENTRE], far, rates, poses.angles[-1]), misses

    def proposal(self, row: Array, exact: bool) -> Proposal:
        """`row` holds the twelve numbers of two dyads."""
        frame, bars = self.frame, self.four_bars(list(row.reshape(2, 2, 3)), self.poses, exact)[0]
        traits, far = classify(bars), [bool(each) for each in bars.slides]
        pivots = zip(bars.pivots, far, strict=True)
        a0, a, b, b0 = (complex(1j * point * frame.unit if slide else frame.world(point)) for point, slide in pivots)
        mechanism, inputs = four_bar(a0, a, b, b0, frame.world(self.traced), far), traits.inputs
        spin = np.exp(1j * np.angle((bars.b - bars.a) / (bars.b[0] - bars.a[0])))
        if far[0]:
            inputs = ((bars.a - bars.a[0]) * frame.unit / a0).real * abs(a0)
        elif far[1]:
            inputs = inputs + wrapped(np.angle(spin) - inputs)
        if traits.folds_flat and np.ptp(inputs) > 0 and not (traits.defects["circuit"] or traits.defects["branch"]):
            mechanism = replace(mechanism, range=(float(inputs.min()), float(inputs.max())))
        at = {name: pins for name, pins, slide in (("A", bars.a, far[1]), ("B", bars.b, far[2])) if not slide}
        pin = next(iter(at.values()))
        at["P"] = pin + (self.traced - pin[0]) * spin
        return Proposal(mechanism, tuple(inputs.tolist()), positions={name: frame.world(z) for name, z in at.items()})

    def guesses(self, random: np.random.Generator, count: int) -> Array:
        """Dyads [count, 2, 3] of likely proportions, from which to look for exact ones."""
        require, points = self.design.require, flat(random.normal(0, 0.9, (count, 2, 2)))
        for point, box in ((CENTRE, require.fixed_pivots_in), (CIRCLE, require.moving_pivots_in)):
            if box:
                low, high = np.sort(box, axis=0)
                points[:, point] = self.frame.local(flat(random.uniform(low, high, (count, 2))))
        return dyads_at(points)


def anchors(dyads: Array) -> Array:
    """What `choose.near` gives for each dyad: its fixed pivot or, for a slider, its pin in the first pose."""
    return np.where(slides(dyads)[..., CENTRE], places(dyads)[..., CIRCLE], places(dyads)[..., CENTRE])


def _frame(design: Design, poses: Poses) -> Frame:
    """Centred on the poses and aligned with them. It grows to take in what the design's limits ask for."""
    require, origin = design.require, complex(poses.places.mean())
    sizes = [poses.size, 2 * require.link_length[0] if require.link_length else min(WORKSHOP_SIZE, 5 * poses.size)]
    sizes.append(distance_to_boxes(require, origin) / 1.5)
    leads = [*(poses.places - poses.places[0]), *np.concatenate([terms[1:] for terms in poses.shifts])]
    lead = next((lead for lead in leads if abs(lead) > 1e-6 * poses.size), 1)
    return Frame(origin, complex(max(sizes) * lead / abs(lead)))


def _least_misses(poses: Poses, dyads: Sequence[Array], points: Array, angles: Array) -> tuple[Array, Array, Array]:
    """The least moves e = (ΔP, radius·Δφ) of the poses that let both dyads keep their lengths, and e as misses.

    Each dyad's change of length is J·e to first order, so e is found by Gauss-Newton steps. The fourth number of a miss
    is the last step: if that has not died away, the linkage does not come near the pose at all.
    """
    ends = [(each[..., CENTRE], each[..., CIRCLE]) for each in map(places, dyads)]
    shift, turn = 0 * points, 0 * angles
    for _ in range(PASSES):
        spin, gradients, needed = np.exp(1j * (angles + turn / poses.radius)), [], []
        for centre, circle in ends:
            arm = spin * (circle - poses.places[0])
            link = points + shift + arm - centre
            along = link / abs(link)
            moment = (arm.conj() * along).imag / poses.radius
            gradients.append((along, moment))
            needed.append((along.conj() * shift).real + moment * turn - abs(link) + abs(circle - centre))
        last_shift, last_turn = shift, turn
        shift, turn = _least_move(gradients, needed)
    misses = list(zip(shift, turn, 3 * np.hypot(abs(shift - last_shift), turn - last_turn), strict=True))
    for index, terms in enumerate(zip(poses.turns, poses.shifts, strict=True)):
        for form in bilinear_forms(condition_rows(*terms, poses.places[0])[1:]) if len(terms[0]) > 1 else ():
            own = [(along[index], moment[index]) for along, moment in gradients]
            misses.append((*_least_move(own, [_drift(form, dyad) for dyad in dyads]), 0 * turn[0]))
    moves, turns, steps = (np.stack(part, axis=-1)[..., None] for part in zip(*misses, strict=True))
    return shift, turn, stacked([moves.real, moves.imag, turns, steps])


def _drift(form: Array, dyad: Array) -> Array:
    """One Taylor term of the change that the task's motion would make to a dyad's length."""
    points = places(dyad)
    centre, circle = np.moveaxis(np.stack([points.real, points.imag, np.ones(points.shape)], axis=-1), -2, 0)
    return ((centre @ form) * circle).sum(axis=-1) / abs(points[..., CIRCLE] - points[..., CENTRE])


def _least_move(gradients: Sequence[tuple[Array, Array]], needed: Sequence[Array]) -> tuple[Array, Array]:
    """e = Jᵀ·(J·Jᵀ)⁻¹·needed, for the two rows (along, moment) of J."""
    (along_a, moment_a), (along_b, moment_b) = gradients
    own_a, own_b = 1 + moment_a**2, 1 + moment_b**2
    shared = (along_a.conj() * along_b).real + moment_a * moment_b
    determinant = own_a * own_b - shared**2
    pull_a = (own_b * needed[0] - shared * needed[1]) / determinant
    pull_b = (own_a * needed[1] - shared * needed[0]) / determinant
    return pull_a * along_a + pull_b * along_b, pull_a * moment_a + pull_b * moment_b
