"""One cusp, by the Euler-Savary equation (Bobillier's construction is the same thing, drawn).

Take the cusp S as origin, and let D be the diameter of the inflection circle, which lies along the cusp's tangent.
A coupler point at a signed distance a along the unit ray u turns about the point o on that ray, where

    1/a - 1/o = 1/(D·u)

The crank fixes the length of D. On the ray r normal to the slide, a slider's pin (o = ∞) lies at D·r, and a
block's pivot (a = ∞) at -D·r.
"""

from cmath import phase

import numpy as np

from mechcad.geometry import Array
from mechcad.synthesis.cusp.conditions import CuspTarget, impossible, parallel
from mechcad.synthesis.cusp.linkages import CuspFamily, CuspLinkages, spread


def families(task: CuspTarget) -> list[CuspFamily]:
    _refuse_impossible(task)
    (cusp,), (tangent,) = task.cusps, task.tangents

    def build(choices: Array) -> CuspLinkages:
        free = iter(np.moveaxis(choices, -1, 0))
        along = 1 + spread(next(free))
        if task.pivot is None:
            ray = task.size * np.exp(0.5 * next(free) + 1j * np.pi * next(free))
        else:
            ray = np.full(along.shape, task.pivot - cusp)
        guide, lean = (
            np.exp(1j * (np.angle(ray) + np.pi * next(free) if given is None else np.full(along.shape, given)))
            for given in (task.guide, tangent)
        )
        diameter = lean * abs(ray) ** 2 * along / (1 - along) / (lean.conj() * ray).real
        inflection_point = 1j * guide * (diameter / guide).imag
        b = cusp - inflection_point if task.block else cusp + inflection_point
        return CuspLinkages(task.block, cusp, cusp + ray, cusp + along * ray, b, guide)

    return [CuspFamily(1 + 2 * (task.pivot is None) + (task.guide is None) + (tangent is None), build)]


def _refuse_impossible(task: CuspTarget) -> None:
    (cusp,), (tangent,) = task.cusps, task.tangents
    if not task.block and tangent is not None and task.guide is not None and parallel(tangent, task.guide):
        raise impossible(
            "tangent",
            "task.cusps[1].tangent is parallel to task.guide. Only the slider's own pin stops that way, "
            "and its path is a straight line.",
            "Turn the tangent or the guide, or leave one out.",
        )
    lines = {"tangent": ("cusps[1].tangent", tangent, "needs a crank of no length")}
    lines["guide"] = ("guide", task.guide, "puts the cusp at a dead point")
    for name, (key, line, effect) in lines.items():
        if line is not None and task.pivot is not None and parallel(line, phase(1j * (task.pivot - cusp))):
            message = f"task.{key} is at right angles to the line from the cusp to task.crank_pivot. That {effect}."
            raise impossible(name, message, f"Turn the {name}, or move task.crank_pivot or leave it out.")
