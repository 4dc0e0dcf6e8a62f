"""Turns a rough sketch and a table of lengths into the nearest exact assembly."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations

import numpy as np

from mechcad import units
from mechcad.findings import NoAnswer, error, listing
from mechcad.geometry import Array, unit, vec
from mechcad.mechanism import GROUND, Mechanism

Lengths = Mapping[tuple[str, str], float]
RESTARTS = 8
ROUNDING = 1e-6  # of the size: where there are more lengths than freedoms, typed values agree only this well


def fit_sketch(sketch: Mechanism, lengths: Lengths) -> Mechanism:
    """Move the joints and points as little as possible to meet `lengths`.

    Ground joints stay, and the input link keeps its direction. A slide keeps its offset from the nearest pin of each
    of its links, and from any pin drawn exactly on it.
    """
    if not lengths:
        return sketch
    problem, random = _Problem(sketch, lengths), np.random.default_rng(0)
    count = problem.basis.shape[1]
    starts = random.normal(size=(1 + RESTARTS, count)) * 0.04 * np.arange(1 + RESTARTS)[:, None]
    results = [problem.settle(start) for start in starts]
    worst = [float(abs(problem.residuals(step)).max()) for step in results]
    for tolerance in (1e-11, ROUNDING):
        fits = [s for s, miss in zip(results, worst, strict=True) if miss < tolerance and problem.keeps_direction(s)]
        if fits:
            return problem.mechanism(min(fits, key=lambda step: round(float(step @ step), 9)))
    misses = problem.residuals(results[int(np.argmin(worst))])[: len(lengths)] * sketch.size
    missed = {pair: miss for pair, miss in zip(lengths, misses, strict=True) if abs(miss) >= 0.05 * abs(misses).max()}
    joints = listing(dict.fromkeys(name for pair in missed for name in pair))
    nearest = listing(
        f"{a}-{b} = {units.number(lengths[a, b] + miss, '.7g')} for {units.number(lengths[a, b], '.7g')}"
        for (a, b), miss in missed.items()
    )
    raise NoAnswer(
        error(
            "cannot-close",
            f"The linkage cannot close at joints {joints}. The nearest assembly has {nearest} ({units.current()}).",
            "Check those lengths. The ground joints stay where they are drawn, and the input link keeps its direction.",
        )
    )


class _Problem:
    """The unknowns are steps along the columns of `basis`, which move the rows of `drawn`: places, then slide axes."""

    def __init__(self, sketch: Mechanism, lengths: Lengths) -> None:
        self.sketch, self.names = sketch, [*sketch.joints, *sketch.points]
        self.slides = [name for name, joint in sketch.joints.items() if joint.slides]
        self.row = {name: index for index, name in enumerate(self.names)}
        self.axis_row = {name: len(self.names) + index for index, name in enumerate(self.slides)}
        places = [joint.at for joint in sketch.joints.values()] + [point.at for point in sketch.points.values()]
        self.drawn = np.array([*np.divide(places, sketch.size), *(sketch.joints[name].axis for name in self.slides)])
        self.ends = np.array([[self.row[name] for name in pair] for pair in lengths])
        self.lengths = np.array(list(lengths.values())) / sketch.size
        self.space = np.eye(3) if sketch.plane is None else sketch.plane[:3, :2].T
        self.crank_pin = self._crank_pin(lengths)
        self.in_line = self._flat_triangles()
        self.guided = [(slide, pin) for slide in self.slides for pin in self._guided_pins(slide)]
        self.basis = self._basis()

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
        for name, point in self.sketch.points.items():  # a point drawn on a joint stays on it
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

    def _basis(self) -> Array:
        sketch, moves = self.sketch, []
        level = {
            GROUND,
            *(link for s in self.slides if GROUND in sketch.joints[s].links for link in sketch.joints[s].links),
        }
        for name, row in self.row.items():
            links = sketch.joints[name].links if name in sketch.joints else (sketch.points[name].link,)
            if name == self.crank_pin:
                moves.append((row, unit(self.drawn[row] - self.drawn[self.row[sketch.input]])))
            elif GROUND not in links:
                moves += [(row, direction) for direction in self.space]
            if name in self.slides and not level.intersection(links):
                moves += [(self.axis_row[name], direction) for direction in self.space]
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
        shifts = (rows - self.drawn) * sketch.size
        joints = {n: replace(j, at=vec(j.at + shifts[self.row[n]])) for n, j in sketch.joints.items()}
        joints |= {n: replace(joints[n], axis=vec(unit(rows[row]))) for n, row in self.axis_row.items()}
        points = {n: replace(p, at=vec(p.at + shifts[self.row[n]])) for n, p in sketch.points.items()}
        return replace(sketch, joints=joints, points=points)
