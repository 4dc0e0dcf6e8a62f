"""The quick paths of a drag are those of the whole solve."""

import base64
from dataclasses import replace

import numpy as np
import pytest

from mechcad.design import load
from mechcad.design.templates import templates
from mechcad.editor import paths
from mechcad.kinematics import mover_for
from mechcad.kinematics.sketch import fit_sketch

SKETCHES = [name for name, file in templates().items() if 'kind = "linkage"' in file.read_text("utf-8")]


def places(found):
    return np.array(
        [np.frombuffer(base64.b64decode(own["base64"]), "<f4") for own in found["points"] + found["joints"]]
    )


def exact(name):
    task = load(name).task
    return fit_sketch(task.sketch(), task.pair_lengths())


@pytest.mark.parametrize("name", SKETCHES)
def test_a_sketch_has_the_paths_of_its_mover(name):
    assert places(paths.sketch_paths(load(name))) == pytest.approx(
        places(paths.paths_of(mover_for(exact(name)))), abs=1e-3
    )


def test_only_a_linkage_that_runs_freely_does_without_a_mover():
    assert paths._free_paths(exact("jansen")) and not paths._free_paths(exact("parallelogram"))
    crank = exact("slider-crank")
    backward = replace(
        crank, joints={n: j if j.slides else replace(j, axis=(0, 0, -1)) for n, j in crank.joints.items()}
    )
    assert places(paths._free_paths(backward)) == pytest.approx(places(paths.paths_of(mover_for(backward))), abs=1e-3)
