"""The three maps of a solution region: each cell's class, and a colour and a name for each class.

Neighbouring classes differ in lightness as well as in hue, so the maps can be read with any colour vision.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mechcad.geometry import Array
from mechcad.synthesis.guidance import Region

_BLANK = "#ffffff"
_TYPES = {
    "crank-rocker": "#1c5fae",
    "drag-link": "#e08a00",
    "rocker-crank": "#8fcdf0",
    "double-rocker": "#6b1d3a",
    "triple-rocker": "#f2e9c9",
    "change-point": "#8c8c8c",
}
_SLIDING = "#000000"
_DEFECTS = {"order": "#e08a00", "branch": "#8fcdf0", "circuit": "#e9e9e9"}  # the later hides the earlier
_SOUND, _INFEASIBLE = "#173f7a", "#ececec"
_RAMP = ("#f0c832", "#58b368", "#1f7f92", "#38408c", "#1c0630")  # darker is better


class Map(NamedTuple):
    """`cells` [n, n] index `classes`, each a label and a colour. A class with no label stays out of the legend."""

    title: str
    cells: Array
    classes: Sequence[tuple[str, str]]


def region_maps(region: Region) -> list[Map]:
    no_linkage = region.type == region.type_names.index("none")
    return [
        Map(title, np.where(no_linkage, len(classes), cells), [*classes, ("", _BLANK)])
        for title, cells, classes in (_types(region), _defects(region), _feasible(region))
    ]


def _types(region: Region) -> Map:
    places = [list(_TYPES).index(name) if name in _TYPES else len(_TYPES) for name in region.type_names]
    return Map("Linkage type", np.array(places)[region.type], [*_TYPES.items(), ("with a slide", _SLIDING)])


def _defects(region: Region) -> Map:
    cells = np.max([region.defects[name] * rank for rank, name in enumerate(_DEFECTS, 1)], axis=0)
    return Map("Defects", cells, [("no defect", _SOUND), *_DEFECTS.items()])


def _feasible(region: Region) -> Map:
    """Bands of a round width, over the angles that the feasible linkages have."""
    angles = np.degrees(region.transmission)
    passed = angles[region.feasible] if region.feasible.any() else np.zeros(1)
    for width in (0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 15, 20):
        first = math.floor(passed.min() / width)
        if passed.max() / width < first + len(_RAMP):
            break
    bands = [(f"{k * width:g}–{min((k + 1) * width, 90):g}°", colour) for k, colour in enumerate(_RAMP, first)]
    cells = np.where(region.feasible, angles // width - first, len(bands)).astype(int)
    return Map("Feasible, by transmission angle", cells, [*bands, ("not feasible", _INFEASIBLE)])
