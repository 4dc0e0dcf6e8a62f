"""These seeds must build clear. benchmarks/random_builds.py runs many more, and counts the refusals."""

import pytest

from benchmarks.random_builds import ending
from benchmarks.support.random_designs import random_chain, random_planar, random_spatial

DESIGNS = [*map(random_planar, range(10)), *map(random_spatial, (0, 1, 3)), *map(random_chain, (1, 11))]


@pytest.mark.sweep(quick=4)
@pytest.mark.parametrize("design", DESIGNS, ids=lambda design: design["name"])
def test_a_random_design_builds_clear(design):
    assert ending(design, only=["csv"])[0] == "clear"


def test_a_design_that_cannot_be_made_is_refused_and_not_counted_as_clear():
    cramped = random_chain(1) | {"require": {"within": [[-1, -1], [1, 1]]}}
    assert ending(cramped, only=["csv"])[0] not in ("clear", "crash")
