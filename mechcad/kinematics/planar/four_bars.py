"""The type, the defects and the worst transmission angle of whole arrays of four-bars, without moving them.

With crank a, coupler b, follower c and frame g, and the crank at ψ from the frame line, the diagonal from A to B0 is

    s² = (a - g)² + 4ag·sin²(ψ/2),    and    sin²μ = ((b + c)² - s²)·(s² - (b - c)²) / (2bc)².

Whether the crank can pass ψ = 0 and ψ = π decides what its circuits are. The side of the diagonal on which B lies
names the branch. A slide is a pivot very far away.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mechcad.geometry import TURN, Array
from mechcad.kinematics.classify import FOUR_BAR_TYPES, four_bar_type
from mechcad.kinematics.motion import DEAD_POINT_MARGIN
from mechcad.kinematics.planar.mover import TOUCH

TYPES = (*FOUR_BAR_TYPES, "slider-crank", "swinging-block", "double-slider", "none")
SLIDER_CRANK, SWINGING_BLOCK, DOUBLE_SLIDER, NONE = range(len(FOUR_BAR_TYPES), len(TYPES))
NO_LENGTH = 1e-5  # of the task's size


@dataclass(frozen=True)
class FourBars:
    """Four-bars in each position of a task. Places are complex, and the arrays [...] broadcast together.

    `a` and `b` are [position, ...]. `slides` says which of A0, A, B and B0 lie at infinity. `rates` [position, ...] has
    the sign of the crank's speed where the task gives a velocity, else 0. `turn` is the coupler's from the first
    position to the last, as the task writes it.
    """

    a0: Array
    a: Array
    b: Array
    b0: Array
    slides: tuple[Array, Array, Array, Array]
    rates: Array
    turn: float = 0.0

    @property
    def pivots(self) -> Array:
        """A0, A, B and B0 in the first position: [..., 4]."""
        return np.stack(np.broadcast_arrays(self.a0, self.a[0], self.b[0], self.b0), axis=-1)


@dataclass(frozen=True)
class Traits:
    """Arrays [...], and [position, ...] for `inputs`. `type` indexes TYPES.

    `inputs` and `coupler_turns` count from the first position, without a jump. `span` is the range that will be built.
    `margins` [4, ...] are sin²μ wherever it may be least in that range, and `turning` is its least value in a full
    turn. Both are negative where the linkage cannot close.
    """

    type: Array
    defects: dict[str, Array]
    inputs: Array
    coupler_turns: Array
    span: tuple[Array, Array]
    margins: Array
    turning: Array
    least_diagonal: Array
    turns_fully: Array
    folds_flat: Array

    @property
    def transmission(self) -> Array:
        return np.arcsin(np.sqrt(np.clip(self.margins.min(axis=0), 0, 1)))


class _Loop:
    """The lengths, and what follows from them alone."""

    def __init__(self, bars: FourBars) -> None:
        a0, a, b, b0 = bars.a0, bars.a[0], bars.b[0], bars.b0
        self.lengths = crank, coupler, follower, frame = abs(a - a0), abs(b - a), abs(b - b0), abs(b0 - a0)
        self.start, self._block = np.angle((a - a0) * (b0 - a0).conj()), bars.slides[2]
        self._least, self._spread = (crank - frame) ** 2, 4 * crank * frame
        self._folded, self._stretched = (coupler - follower) ** 2, (coupler + follower) ** 2
        near, far = self.margin(self._least), self.margin(self._least + self._spread)
        self.passes_near, self.passes_far, self.turning = near >= -TOUCH, far >= -TOUCH, np.minimum(near, far)
        self.touches_near, self.touches_far = abs(near) <= TOUCH, abs(far) <= TOUCH
        self.folds_flat = self.touches_near & self.touches_far

    def margin(self, square: Array) -> Array:
        """sin²μ where the diagonal's square is this. Over any range it is least at one of the square's extremes."""
        # In a swinging block the force passes along the slide's normal, so μ is the angle at A and not at B.
        factor = np.where(
            self._block, 1 / square, 4 * (self._stretched - square) / (self._stretched - self._folded) ** 2
        )
        return np.fmax((square - self._folded) * factor, -1.0)

    def diagonal_extremes(self, low: Array, high: Array) -> Array:
        """Four values of s², among which are the least and the greatest for ψ from `low` to `high`."""
        ends = np.sin(low / 2) ** 2, np.sin(high / 2) ** 2
        near, far = (np.floor(low / TURN + half) < np.floor(high / TURN + half) for half in (0, 0.5))
        return self._least + self._spread * np.stack([*ends, np.where(near, 0, ends[0]), np.where(far, 1, ends[1])])

    def dead_points(self) -> tuple[Array, Array]:
        """The turns from the first position at which a crank that cannot turn fully stops."""
        squares = self._folded, self._stretched
        near, far = (2 * np.arcsin(np.sqrt(np.clip((s - self._least) / self._spread, 0, 1))) for s in squares)
        low, high = np.where(self.passes_near, -far, near), np.where(self.passes_far, TURN - near, far)
        return low - abs(self.start), high - abs(self.start)


def classify(bars: FourBars) -> Traits:
    with np.errstate(all="ignore"):
        loop = _Loop(bars)
        crank = loop.passes_near & loop.passes_far
        has_change_point = loop.touches_near | loop.touches_far
        turns = np.angle((bars.a - bars.a0) * (bars.a[0] - bars.a0).conj())
        swings = _swings(loop, turns)
        swaying, follows = _coupler_turn(bars, loop)
        # Where either direction meets the positions in order, a coupler that goes round with the crank decides.
        leaning = np.where(follows, bars.turn - swaying[-1], np.nan)
        cranked, in_order = _cyclic(turns, bars.rates, TURN, leaning)
        inputs = np.where(crank, cranked, swings)
        # Through a change point the triangle turns over, so the simulation must tell.
        coupler_turns = np.where(has_change_point, np.nan, swaying + follows * inputs)
        same_branch = _same_branch(bars, loop, inputs)
        same_side = (loop.start + swings > 0) == (loop.start > 0)
        same_circuit = np.where(crank, same_branch | has_change_point, same_side | loop.passes_near | loop.passes_far)
        circuit = ~same_circuit.all(axis=0)
        branch = ~circuit & ~same_branch.all(axis=0)
        order = ~circuit & ~np.where(crank, in_order, _rocks_in_order(swings, bars.rates, same_branch))
        # A parallelogram may fold the other way twice in each turn, so it is built for the task's span alone.
        turns_fully = crank & ~loop.folds_flat
        span = _built_range(loop, inputs, turns_fully)
        squares = loop.diagonal_extremes(loop.start + span[0], loop.start + span[1] + TURN * turns_fully)
        margins, diagonal = loop.margin(squares), squares.min(axis=0) ** 0.5
    defects: dict[str, Any] = {"circuit": circuit, "branch": branch, "order": order}
    return Traits(
        _type(bars, loop),
        defects,
        inputs,
        coupler_turns,
        span,
        margins,
        loop.turning,
        diagonal,
        turns_fully,
        loop.folds_flat,
    )


def _coupler_turn(bars: FourBars, loop: _Loop) -> tuple[Array, Array]:
    """The part of it that stays within bounds, and whether the crank's own turn is to be added to that.

    The coupler's direction is the diagonal's, A to B0, plus an angle of the triangle A-B-B0. The diagonal stays within
    a quarter turn of the frame line if the crank is shorter than the frame, and otherwise of the crank reversed.
    """
    follows = loop.lengths[0] > loop.lengths[3]
    diagonal = bars.b0 - bars.a
    leader = np.where(follows, bars.a0 - bars.a, bars.b0 - bars.a0)
    angles = np.angle(diagonal * leader.conj()) + np.angle((bars.b - bars.a) * diagonal.conj())
    return angles - angles[0], follows


def _swings(loop: _Loop, turns: Array) -> Array:
    """The turns of a crank that cannot go round: ψ stays within one turn that is cut where the crank cannot be."""
    cut = np.where(loop.passes_far & ~loop.passes_near, np.where(loop.start < 0, -TURN, 0), -np.pi)
    return turns - TURN * np.floor((loop.start - cut + turns) / TURN)


def _cyclic(steps: Array, rates: Array, period: float, leaning: Any = np.nan) -> tuple[Array, Array]:
    """Places on a loop as distances from the first, in the direction that meets them in order, and whether one does.

    If both do, it is the one that ends nearer to `leaning`, or without that the shorter.
    """
    forward = steps - period * np.floor(steps / period)
    forward[0] = 0
    backward = np.where(forward > 0, forward - period, 0)
    forward_works, backward_works = _rising(forward, rates), _rising(-backward, -rates)
    go_back = backward_works & (~forward_works | (forward[-1] - np.nan_to_num(leaning) > period / 2))
    return np.where(go_back, backward, forward), forward_works | backward_works


def _rising(inputs: Array, rates: Array) -> Any:
    return (inputs[1:] > inputs[:-1]).all(axis=0) & (rates >= 0).all(axis=0)


def _rocks_in_order(swings: Array, rates: Array, same_branch: Array) -> Array:
    """On one branch the input must not turn back. Across two, it turns back at the dead point and nowhere else."""
    unfolded, onward = np.where(same_branch, swings, 2 * TURN - swings), np.where(same_branch, rates, -rates)
    one_way = _rising(swings, rates) | _rising(-swings, -rates)
    return np.where(same_branch.all(axis=0), one_way, _cyclic(unfolded, onward, 4 * TURN)[1])


def _same_branch(bars: FourBars, loop: _Loop, inputs: Array) -> Array:
    areas = ((bars.b0 - bars.a).conj() * (bars.b - bars.a)).imag
    same = (areas > 0) == (areas[0] > 0)
    for touches, half in ((loop.touches_near, 0), (loop.touches_far, 0.5)):
        if touches.any():
            laps = np.floor((loop.start + inputs) / TURN + half)
            passed = touches & ((laps - laps[0]) % 2 == 1)
            # A parallelogram goes on to the other side. Any other linkage is there only by an accident of its lengths.
            same = np.where(loop.folds_flat, same ^ passed, same & ~passed)
    same[1:] &= (abs(areas[1:]) > NO_LENGTH) & (abs(areas[0]) > NO_LENGTH)  # else on a dead point
    return same


def _built_range(loop: _Loop, inputs: Array, turns_fully: Array) -> tuple[Array, Array]:
    """The range that the verifier chooses: a full turn, else the task's span, else most of the reach."""
    low, high = inputs.min(axis=0), inputs.max(axis=0)
    if len(inputs) == 1:
        low, high = np.sort(np.copysign(1 - DEAD_POINT_MARGIN, loop.start) * np.array(loop.dead_points()), axis=0)
    return np.where(turns_fully, 0, low), np.where(turns_fully, TURN, high)


def _type(bars: FourBars, loop: _Loop) -> Array:
    a0, a, b, b0 = bars.slides
    on_frame, blocks = a0.astype(int) + b0, a.astype(int) + b
    crank, coupler, follower, frame = loop.lengths
    no_length = np.minimum(np.minimum(crank, coupler), np.minimum(follower, frame)) < NO_LENGTH
    parallel_guides = a0 & b0 & (abs(np.sin(np.angle(bars.a0 * bars.b0.conj()))) < NO_LENGTH)
    unusable = no_length | parallel_guides | ((blocks > 0) & (on_frame + blocks > 1))
    kinds = [NONE, SWINGING_BLOCK, DOUBLE_SLIDER, SLIDER_CRANK]
    return np.select([unusable, blocks > 0, on_frame == 2, on_frame == 1], kinds, four_bar_type(*loop.lengths))
