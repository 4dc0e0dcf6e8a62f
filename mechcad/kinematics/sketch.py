"""Turns a rough sketch and a table of lengths into the nearest exact assembly."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np

from mechcad import units
from mechcad.findings import NoAnswer, error, listing
from mechcad.geometry import Array, unit, vec
from mechcad.kinematics.riding import extent_of, riding
from mechcad.mechanism import GROUND, Mechanism

Lengths = Mapping[tuple[str, str], float]
RESTARTS = 8
RESTART_SPREAD = 0.04  # of the size, for each further start
CLOSED = 1e-11  # of the size
AS_DRAWN = 1e-3  # of the size: no other assembly lies nearer than one that moves this little
ROUNDING = 1e-6  # of the size: where there are more lengths than freedoms, typed values agree only this well


def fit_sketch(sketch: Mechanism, lengths: Lengths) -> Mechanism:
    """Move the joints and points as little as possible to meet `lengths`.

    The frame is fitted first, round the input's pivot, and then stays. The input link keeps its direction, unless a
    distance between two different links needs it to turn. A slide keeps its offset from the nearest pin of each of its
    links, and from any pin drawn exactly on it. Whatever no length names goes along with its link.
    """
    on_frame = {name for name in (*sketch.joints, *sketch.points) if GROUND in _links_at(sketch, name)}
    stages = (on_frame, on_frame | sketch.joints.keys(), {*sketch.joints, *sketch.points})
    met: Lengths = {}
    for names in stages:
        own = {pair: length for pair, length in lengths.items() if names.issuperset(pair)}
        if len(own) > len(met) or (met and names is stages[1]):  # a frame that has moved may have left its slides
            fitted = _fitted(sketch, own, is_frame=names is on_frame)
            sketch = _with_riders(sketch, fitted, {name for pair in own for name in pair})
            met = own
    return sketch


def _links_at(sketch: Mechanism, name: str) -> tuple[str, ...]:
    return sketch.joints[name].links if name in sketch.joints else (sketch.points[name].link,)


def _with_riders(drawn: Mechanism, fitted: Mechanism, placed: set[str]) -> Mechanism:
    """Brings along each slide's block and each point, unless it has been `placed` by a length."""
    joints = dict(fitted.joints)
    for name, slide in drawn.joints.items():
        moving = [link for link in slide.links if link != GROUND]
        pins = [pin for link in moving for pin, joint in drawn.joints_of(link).items() if not joint.slides]
        if slide.slides and pins and name not in placed:
            pin = min(pins, key=lambda own: math.dist(drawn.joints[own].at, slide.at))
            before, after = (
                np.subtract(own.joints[pin].at, own.joints[name].at) @ own.joints[name].axis for own in (drawn, fitted)
            )
            at = joints[name].at + (after - before) * np.array(joints[name].axis)
            joints[name] = replace(joints[name], at=vec(at))
    fitted = replace(fitted, joints=joints)
    points = {
        name: replace(point, at=riding(drawn, fitted, point.link, point.at, placed))
        for name, point in drawn.points.items()
        if name not in placed
    }
    return replace(fitted, points={**fitted.points, **points})


def _fitted(sketch: Mechanism, lengths: Lengths, is_frame: bool) -> Mechanism:
    problem = _Problem(sketch, lengths, is_frame)
    step, is_closed = problem.nearest()
    spans_links = any(set(_links_at(sketch, a)).isdisjoint(_links_at(sketch, b)) for a, b in lengths)
    if spans_links and not is_closed:
        problem = _Problem(sketch, lengths, is_frame, input_turns=True)
        step, is_closed = problem.nearest()
    if not is_closed:
        raise _cannot_close(lengths, problem.residuals(step)[: len(lengths)] * problem.size)
    return problem.mechanism(step)


def _cannot_close(lengths: Lengths, misses: Array) -> NoAnswer:
    missed = {pair: miss for pair, miss in zip(lengths, misses, strict=True) if abs(miss) >= 0.05 * abs(misses).max()}
    joints = listing(dict.fromkeys(name for pair in missed for name in pair))
    nearest = listing(
        f"{a}-{b} = {units.number(lengths[a, b] + miss, '.7g')} for {units.number(lengths[a, b], '.7g')}"
        for (a, b), miss in missed.items()
    )
    return NoAnswer(
        error(
            "cannot-close",
            f"The linkage cannot close at joints {joints}. The nearest assembly has {nearest} ({units.current()}).",
            "Change or remove one of those lengths, or draw the input link in a direction in which they can be met.",
        )
    )


class _Problem:
    """The unknowns are steps along the columns of `basis`, which move the rows of `drawn`: places, then slide axes."""

    def __init__(self, sketch: Mechanism, lengths: Lengths, is_frame: bool, input_turns: bool = False) -> None:
        self.sketch, self.names = sketch, [*sketch.joints, *sketch.points]
        self.size = extent_of(sketch)
        self.slides = [name for name, joint in sketch.joints.items() if joint.slides]
        self.row = {name: index for index, name in enumerate(self.names)}
        self.axis_row = {name: len(self.names) + index for index, name in enumerate(self.slides)}
        places = [joint.at for joint in sketch.joints.values()] + [point.at for point in sketch.points.values()]
        self.drawn = np.array([*np.divide(places, self.size), *(sketch.joints[name].axis for name in self.slides)])
        self.ends = np.array([[self.row[name] for name in pair] for pair in lengths])
        self.lengths = np.array(list(lengths.values())) / self.size
        self.space = np.eye(3) if sketch.plane is None else sketch.plane[:3, :2].T
        self.crank_pin = None if is_frame or input_turns else self._crank_pin(lengths)
        self.in_line = self._flat_triangles() + self._points_on_joints()
        self.guided = [(slide, pin) for slide in self.slides for pin in self._guided_pins(slide)]
        if is_frame:  # the moving links follow in the next stage
            self.guided, self.in_line = [], self._flat_triangles()
        self.basis = self._basis(self._frame_moves(lengths) if is_frame else self._link_moves())

    def _crank_pin(self, lengths: Lengths) -> str | None:
        """The joint whose direction from the input's pivot is the input link's direction."""
        pivot = self.sketch.input
        joint = self.sketch.joints[pivot]
        if joint.slides or GROUND not in joint.links[:2]:
            return None
        link = joint.links[1] if joint.links[0] == GROUND else joint.links[0]
        others = [name for name, other in self.sketch.joints_of(link).items() if other.at != joint.at]
        return max(others, key=lambda name: (pivot, name) in lengths or (name, pivot) in lengths, default=None)

    def _flat_triangles(self) -> list[tuple[int, int, int, float]]:
        """Lengths fix three points in line only to second order, so say outright where the middle one lies."""
        length = {frozenset(ends): value for ends, value in zip(self.ends.tolist(), self.lengths, strict=True)}
        found = []
        for first, second in combinations(length, 2):
            whole = length.get(first ^ second)
            if whole and abs(length[first] + length[second] - whole) < 1e-12:
                found.append((*(first - second), *(first & second), *(second - first), length[first] / whole))
        return found

    def _points_on_joints(self) -> list[tuple[int, int, int, float]]:
        """A point drawn on a joint stays on it."""
        found = []
        for name, point in self.sketch.points.items():
            under = [self.row[n] for n, joint in self.sketch.joints_of(point.link).items() if joint.at == point.at]
            found += [(row, self.row[name], row, 0.0) for row in under[:1]]
        return found

    def _guided_pins(self, slide: str) -> list[str]:
        pins = []
        for link in self.sketch.joints[slide].links:
            own = [name for name, joint in self.sketch.joints_of(link).items() if not joint.slides]
            offsets = {pin: float(np.linalg.norm(self._offset(self.drawn, slide, pin))) for pin in own}
            if link != GROUND and own:
                nearest = min(own, key=offsets.__getitem__)
                pins += [pin for pin in own if pin == nearest or offsets[pin] < 1e-7]
        return pins

    def _offset(self, rows: Array, slide: str, pin: str) -> Array:
        axis = unit(rows[..., self.axis_row[slide], :])
        return np.cross(axis, rows[..., self.row[pin], :] - rows[..., self.row[slide], :])

    def _frame_moves(self, lengths: Lengths) -> list[tuple[int, Array]]:
        """Of the places that the lengths name, the input's pivot stays, or else the first."""
        named = dict.fromkeys(name for pair in lengths for name in pair)
        stays = self.sketch.input if self.sketch.input in named else next(iter(named))
        return [(self.row[name], direction) for name in named if name != stays for direction in self.space]

    def _link_moves(self) -> list[tuple[int, Array]]:
        sketch, moves = self.sketch, []
        level = {
            GROUND,
            *(link for s in self.slides if GROUND in sketch.joints[s].links for link in sketch.joints[s].links),
        }
        for name, row in self.row.items():
            links = _links_at(sketch, name)
            if name == self.crank_pin:
                moves.append((row, unit(self.drawn[row] - self.drawn[self.row[sketch.input]])))
            elif GROUND not in links:
                moves += [(row, direction) for direction in self.space]
            if name in self.slides and not level.intersection(links):
                moves += [(self.axis_row[name], direction) for direction in self.space]
        return moves

    def _basis(self, moves: list[tuple[int, Array]]) -> Array:
        basis = np.zeros((*self.drawn.shape, len(moves)))
        for column, (row, direction) in enumerate(moves):
            basis[row, :, column] = direction
        return basis.reshape(self.drawn.size, len(moves))

    def rows(self, steps: Array) -> Array:
        return self.drawn + (steps @ self.basis.T).reshape(*steps.shape[:-1], *self.drawn.shape)

    def residuals(self, steps: Array) -> Array:
        rows = self.rows(steps)
        spans = rows[..., self.ends[:, 0], :] - rows[..., self.ends[:, 1], :]
        parts = [np.linalg.norm(spans, axis=-1) - self.lengths]
        parts += [rows[..., b, :] - (1 - t) * rows[..., a, :] - t * rows[..., c, :] for a, b, c, t in self.in_line]
        parts += [self._offset(rows, *pair) - self._offset(self.drawn, *pair) for pair in self.guided]
        return np.concatenate(parts, axis=-1)

    def nearest(self) -> tuple[Array, bool]:
        """The least step that closes the linkage, and True; or else the step that comes closest, and False."""
        random, results, worst = np.random.default_rng(0), [], []
        for restart in range(1 + RESTARTS):
            step = self.settle(random.normal(size=self.basis.shape[1:]) * RESTART_SPREAD * restart)
            results.append(step)
            worst.append(float(abs(self.residuals(step)).max()))
            if worst[-1] < CLOSED and np.linalg.norm(step) < AS_DRAWN:
                return step, True
        as_drawn = np.zeros(self.basis.shape[1])
        if abs(self.residuals(as_drawn)).max() < ROUNDING:  # links in line: rounding leaves no exact assembly near
            return as_drawn, True
        for tolerance in (CLOSED, ROUNDING):
            fits = [s for s, miss in zip(results, worst, strict=True) if miss < tolerance and self.keeps_direction(s)]
            if fits:
                return min(fits, key=lambda step: round(float(step @ step), 9)), True
        return results[int(np.argmin(worst))], False

    def settle(self, step: Array) -> Array:
        """Gauss-Newton: first toward the solution nearest the sketch, then only onto the constraints."""
        probes = 1e-6 * np.eye(len(step))
        for iteration in range(80 if len(step) else 0):
            miss = self.residuals(step)
            jacobian = (self.residuals(step + probes) - self.residuals(step - probes)).T / 2e-6
            pull = step * (0.5 if 5 <= iteration < 30 else 0.0)
            change = np.linalg.lstsq(jacobian, jacobian @ pull - miss, rcond=1e-7)[0] - pull
            if iteration >= 5 and abs(change).max() < 1e-13:
                break
            step = step + change * min(1.0, 0.2 / max(abs(change).max(), 1e-300))
        return step

    def keeps_direction(self, step: Array) -> bool:
        if self.crank_pin is None:
            return True
        rows, pin, pivot = self.rows(step), self.row[self.crank_pin], self.row[self.sketch.input]
        return bool((rows[pin] - rows[pivot]) @ (self.drawn[pin] - self.drawn[pivot]) > 0)

    def mechanism(self, step: Array) -> Mechanism:
        sketch, rows = self.sketch, self.rows(step)
        shifts = (rows - self.drawn) * self.size
        joints = {n: replace(j, at=vec(j.at + shifts[self.row[n]])) for n, j in sketch.joints.items()}
        joints |= {n: replace(joints[n], axis=vec(unit(rows[row]))) for n, row in self.axis_row.items()}
        points = {n: replace(p, at=vec(p.at + shifts[self.row[n]])) for n, p in sketch.points.items()}
        return replace(sketch, joints=joints, points=points)
