"""A dragged pose takes the linkage on show along with it."""

import math
import tomllib

import pytest

from mechcad.design.templates import templates
from mechcad.editor.following import followed
from mechcad.editor.jobs import Jobs
from mechcad.editor.reading import design_of


def pivots_of(draft):
    return {name: joint["at"] for name, joint in draft["candidates"][0]["sketch"]["joints"].items()}


@pytest.fixture
def data():
    return tomllib.loads(templates()["guidance"].read_text("utf-8"))


def test_a_dragged_pose_is_met_exactly_by_a_linkage_near_the_last(data, tmp_path):
    path = tmp_path / "lid.toml"
    pivots = pivots_of(Jobs(tmp_path).draft(data, path, {}))
    for step in range(1, 6):
        data["task"]["poses"][1]["at"] = [-15 + step, 50]
        run = followed(design_of(data, path), pivots)
        moved = {name: joint.at[:2] for name, joint in run.candidate.mechanism.joints.items()}
        assert run.ok and run.candidate.fit.error < 1e-6
        assert max(math.dist(pivots[name], moved[name]) for name in moved) < 40
        pivots = moved


def test_a_draft_searches_afresh_where_no_linkage_near_the_last_keeps_the_limits(data, tmp_path):
    path, far = tmp_path / "lid.toml", {"A0": (900, 0), "A": (900, 500), "B": (1500, 500), "B0": (1500, 0)}
    assert followed(design_of(data, path), far) is None
    draft = Jobs(tmp_path).draft(data, path, far)
    assert draft["ok"] and -220 <= pivots_of(draft)["A0"][0] <= -60
