"""The linkages that the search for a path works on: four-bars and slider-cranks, with the time at each point."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from mechcad.geometry import Array
from mechcad.kinematics.planar.coupler_curves import Curves
from mechcad.mechanism import Mechanism
from mechcad.synthesis.chains import SLIDER, four_bar

UNKNOWNS = 11  # x and y of the five places, then the span
PART = 100_000  # positions


@dataclass
class Linkages:
    """One linkage a row: `places` is complex [row, 5], `phases` [row, point], and the others [row].

    Point i is passed at input span·phases[i]; the phases rise from 0 to at most 1. `grade` indexes limits.GRADES.
    """

    places: Array
    slides: Array
    span: Array
    phases: Array
    grade: Array

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, rows: Any) -> "Linkages":
        return Linkages(*(getattr(self, field.name)[rows] for field in fields(self)))

    def __setitem__(self, rows: Any, others: "Linkages") -> None:
        for field in fields(self):
            getattr(self, field.name)[rows] = getattr(others, field.name)

    @classmethod
    def joined(cls, parts: Sequence["Linkages"]) -> "Linkages":
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))

    @property
    def inputs(self) -> Array:
        return self.span[:, None] * self.phases

    @property
    def curves(self) -> Curves:
        return Curves(self.places, self.slides, self.inputs)

    def parts(self) -> list["Linkages"]:
        """Runs of rows, each small enough to be moved in little memory however many points there are."""
        step = max(1, PART // self.phases.shape[1])
        return [self[start : start + step] for start in range(0, len(self) or 1, step)]

    def graded(self, grade: int) -> "Linkages":
        return replace(self, grade=np.full(len(self), grade))

    def stepped(self, steps: Array) -> "Linkages":
        """Moved by [row, UNKNOWNS]."""
        places = self.places + (steps[:, 0:10:2] + 1j * steps[:, 1:10:2])
        normal = places[self.slides, 3] - places[self.slides, 2]
        places[self.slides, 3] += normal / abs(normal) - normal  # only its direction counts, so keep it from vanishing
        return replace(self, places=places, span=self.span + steps[:, 10])


def as_mechanism(places: Array, slides: bool) -> Mechanism:
    a0, a, b, b0, p = places
    return four_bar(a0, a, b, 1j * (b0 - b), p, SLIDER) if slides else four_bar(a0, a, b, b0, p)
