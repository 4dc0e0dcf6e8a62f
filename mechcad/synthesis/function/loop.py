"""The loop of a function generator, with a shaft or a slide at each end, or with a cylinder.

One rod joins the input's pin A to the output's pin B. Each pair (t, u) must keep its length:

    |A(t) - B(u)|² = |A - B|²,    or (|A - B| + t)² where the rod is the cylinder.

A pin turns about its pivot, slides along its guide, or, at a cylinder's base, stands still. For two pins that turn this
is Freudenstein's equation (1955). The variables are A, B and the direction of the output's guide, in task sizes.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mechcad.design import Design
from mechcad.design.tasks import FunctionTask
from mechcad.findings import InputError, error
from mechcad.geometry import Array, flat, stacked
from mechcad.kinematics.planar.batch import Batch
from mechcad.mechanism import Mechanism
from mechcad.synthesis.burmester.conditions import Conditions, condition_rows, real_roots
from mechcad.synthesis.burmester.dyads import places, slides
from mechcad.synthesis.chains import four_links, structure
from mechcad.synthesis.limits import boxes_of
from mechcad.synthesis.search import fitted_into_boxes, near_places
from mechcad.synthesis.targets import searched_pairs

VARIABLES, PLACING, MOST_SEARCHED = 5, 3, 41


@dataclass(frozen=True)
class RodLoop:
    """A shaft's pivot is at the origin: the input's if it turns. Between two shafts, the output's is at (ground, 0)."""

    design: Design
    task: FunctionTask
    inputs: Array
    outputs: Array
    as_written: bool = False  # even a step of half a turn or more must go the way that the task writes

    @cached_property
    def size(self) -> float:
        """A length of the task: for a slide and a shaft, the arm that would give their ratio."""
        task, spans = self.task, (np.ptp(self.inputs), np.ptp(self.outputs))
        travels = [span for span, slides in zip(spans, (task.input_slides, task.output_slides), strict=True) if slides]
        arm = travels[0] / np.clip(spans[task.input_slides], 0.05, 2) if len(travels) == 1 else max(travels, default=0)
        return float(max(task.ground or 0, task.retracted or 0, arm)) or 1.0

    @cached_property
    def chain(self) -> Mechanism:
        if not self.task.retracted:
            return four_links((self.task.input_slides, False, False, self.task.output_slides))
        if self.task.output_slides:
            return structure("S", T="barrel rod", A="ground barrel", B="rod slider", S="ground slider")
        return structure("B0", T="barrel rod", A="ground barrel", B="rod follower", B0="ground follower")

    @cached_property
    def slides(self) -> tuple[bool, bool]:
        return self.task.input_slides, self.task.output_slides

    @cached_property
    def searched(self) -> Array:
        return searched_pairs(self.inputs, MOST_SEARCHED)

    @cached_property
    def width(self) -> int:
        """The variables of a row. A linkage with a slide has no set place, so three more fit it into the boxes."""
        boxes = boxes_of(self.design.require)
        return VARIABLES + PLACING * bool(any(self.slides) and not self.task.absolute and boxes)

    @property
    def most_exact(self) -> int:
        return 1 + VARIABLES - self.given(np.ones(self.width)).shape[-1]

    def parts(self, rows: Array) -> tuple[Array, Array, Array, float]:
        """A, B, the output's guide and the output's pivot, in millimetres."""
        a, b = (self.size * flat(rows[..., start : start + 2])[..., None] for start in (0, 2))
        pivot = 0.0 if any(self.slides) else self.size
        return a, pivot + b, np.exp(1j * rows[..., 4:5]), pivot

    def pins_at(self, rows: Array, pairs: Any) -> tuple[Array, Array]:
        """Where some of the pairs put A and B."""
        task, (a, b, guide, pivot) = self.task, self.parts(rows)
        inputs, outputs = self.inputs[pairs], self.outputs[pairs]
        moved_a = a if task.retracted else a + inputs if task.input_slides else a * np.exp(1j * inputs)
        return moved_a, b + guide * outputs if task.output_slides else pivot + (b - pivot) * np.exp(1j * outputs)

    def given(self, rows: Array) -> Array:
        """The equations that hold whatever the pairs: they fix the frame, and the lengths and angles that are given."""
        task, (a, b, guide, pivot), two_slides = self.task, self.parts(rows), all(self.slides)
        values = [] if two_slides and not task.retracted else [rows[..., 4:5] * self.size]
        if task.absolute and task.pairs and two_slides:
            values = [a.imag, (b / guide).imag, a.real - task.pairs[0][0], (b / guide).real - task.pairs[0][1]]
        elif task.absolute and task.pairs:
            ends = zip((a, b - pivot), task.pairs[0], self.slides, strict=True)
            values += [at.real - first if slides else (at * np.exp(-1j * first)).imag for at, first, slides in ends]
        elif two_slides or task.retracted:
            values += [a.imag, a.real][: 1 + two_slides]
        values += [abs(a - b) - task.cylinder_length] if task.cylinder_length else []
        if task.ground and any(self.slides):
            values.append(abs(a - b if two_slides else a if task.input_slides else b) - task.ground)
        return stacked(values) / self.size

    def closed(self, rows: Array) -> Array:
        """Those equations, and the rod's at each pair after the first."""
        squares = abs(np.subtract(*self.pins_at(rows, self.searched))) ** 2
        wanted = (np.sqrt(squares[..., :1]) + self.inputs[self.searched] * bool(self.task.retracted)) ** 2
        return stacked([self.given(rows), (squares - wanted)[..., 1:] / self.size**2])

    def reversed(self, rows: Array) -> Array:
        """[..., 1]: whether an arm points away from its absolute angle, which the equations cannot tell."""
        a, b, _, pivot = self.parts(rows)
        ends = zip((a, b - pivot), (self.task.pairs or [(0, 0)])[0], self.slides, strict=True)
        wrong = [(at * np.exp(-1j * first)).real < 0 for at, first, slides in ends if self.task.absolute and not slides]
        return stacked([False, *wrong]).max(-1, keepdims=True)

    def every_root(self) -> Array | None:
        """For five pairs or more between two shafts. None for any other task, and where the roots are a family.

        Seen from the crank, the follower moves by z -> e^(-iθ)·(1 + (z - 1)·e^(iφ)), and the rod is a dyad of that.
        """
        turns, pivots = (self.outputs - self.inputs)[:, None], np.exp(-1j * self.inputs)[:, None]
        conditions = Conditions.of(condition_rows(*position, 1) for position in zip(turns, pivots, strict=True))
        if any(self.slides) or self.task.absolute or conditions.rank != 4 or (dyads := real_roots(conditions)) is None:
            return None
        return np.pad((places(dyads[~slides(dyads).any(axis=1)]) - [0, 1]).view(float), [(0, 0), (0, 1)])

    def linkages(self, rows: Array) -> Batch:
        task, (a, b, guide, pivot) = self.task, self.parts(rows)
        at = {"A0": 0 * a, "A": a, "B": b, "B0": pivot + 0 * a, "S": b, "T": (a + b) / 2 if task.retracted else a}
        along = {"S": guide, "T": b - a if task.retracted else 1 + 0 * a}
        batch = Batch(self.chain, *({n: z for n, z in own.items() if n in self.chain.joints} for own in (at, along)))
        if self.width == VARIABLES:
            return batch.placed(1)
        boxes = [box for box in boxes_of(self.design.require) if box.measure.name != "moving"]
        stays = all(box.excess(np.zeros(1), 1).max() < 0 for box in boxes)
        return fitted_into_boxes(self.design, batch, self.size, rows[..., VARIABLES:], shifts=not stays)

    def near_gaps(self, rows: Array) -> Array:
        """The task gives the fixed pivots, so `choose.near` gives A and B, unless it only repeats those pivots."""
        near, at = near_places(self.design), self.linkages(rows).at
        if len(near) not in (0, 2):
            remedy = "Give the input's pin, then the output's, in the first position."
            raise InputError(error("bad-near", "For a function, choose.near needs two places.", remedy))
        wanted = near[: 2 * (len(near) and not np.allclose(near / self.size, [0, 1], atol=1e-3))]
        return stacked([at["A"], at["B"]])[..., : len(wanted)] - wanted
