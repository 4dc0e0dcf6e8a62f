"""Any design gives a verified build or a clear refusal. benchmarks/random_builds.py runs many more."""

import pytest

from benchmarks.random_builds import FAULTS, ending
from benchmarks.support.random_designs import random_planar, random_spatial

DESIGNS = [*map(random_planar, range(10)), *map(random_spatial, range(3))]


@pytest.mark.parametrize("design", DESIGNS, ids=lambda design: design["name"])
def test_a_random_design_builds_or_is_refused(design):
    assert ending(design, only=["csv"])[0] not in FAULTS
