"""A remedy can be followed wherever it is shown: after a command, on the report page, in the editor and in Python."""

import ast
import re
from dataclasses import replace
from pathlib import Path

import pytest

import mechcad
from mechcad.design.json_schema import json_schema

PACKAGE = Path(mechcad.__file__).parent
FLAG = re.compile(r"(?<![\w)-])(--[a-z]+|-o)\b|\bmechcad new\b")
ONLY_AFTER_A_COMMAND = (
    "cli/",
    "editor/",  # its start, and its own remedies
    "api.py",
    "design/loading.py",  # a path that names no file
    "design/overrides.py",
    "export/topics/",  # the terminal's summary
    "export/viewing/page/candidates.py",  # it names both ways to pick
    "synthesis/chain_search/executor.py",
)
POSES = [{"at": [0, 0], "angle": 0}, {"at": [40, 10], "angle": 20}, {"at": [70, 45], "angle": 50}]


def texts():
    for path in PACKAGE.rglob("*.py"):
        tree = ast.parse(path.read_text("utf-8"))
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            if isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in docstrings:
                yield path.relative_to(PACKAGE).as_posix(), node.value


def test_no_shared_message_names_a_flag():
    shared = [(name, text) for name, text in texts() if not name.startswith(ONLY_AFTER_A_COMMAND)]
    assert not [(name, text) for name, text in shared if FLAG.search(text)]


def test_every_key_that_a_message_names_exists():
    tables = {"task": set()}
    for name, table in json_schema()["$defs"].items():
        tables.setdefault("task" if name.endswith("Task") else name.lower(), set()).update(table.get("properties", ()))
    named = re.compile(r"(?<![\w.])(task|require|choose|search|operation|fabrication|repeat)\.([a-z_]{2,})\b")
    found = {match for _, text in texts() if " " in text for match in named.findall(text)}
    assert len(found) > 40
    assert not [(table, key) for table, key in found if key not in tables[table]]


def remedies(task, **require):
    return " ".join(finding.remedy for finding in mechcad.solve({"task": task, "require": require}).findings)


def test_a_pose_outside_the_space_is_named_and_more_links_are_not_advised():
    said = remedies({"kind": "guidance", "poses": POSES}, within=[[-200, -200], [200, 30]])
    assert "task.poses[3], which lies outside require.within" in said
    assert "max_links" not in said


def test_more_links_are_advised_only_for_poses_that_longer_chains_take():
    limits = {"link_length": [1, 2], "pins_only": True}
    assert "max_links" in remedies({"kind": "guidance", "poses": POSES}, **limits)
    moving = [{**POSES[0], "velocity": [10, 0, 5]}, *POSES[1:]]
    said = remedies({"kind": "guidance", "poses": moving}, **limits)
    assert said
    assert "max_links" not in said


@pytest.mark.parametrize(("design", "advised"), [("wiper", False), ("four-bar", True)])
def test_a_clash_names_the_range_only_where_the_task_has_one(design, advised):
    import cadquery as cq

    from mechcad import pipeline
    from mechcad.cad.assembly import Body
    from mechcad.geometry import translation

    run = pipeline.solve(mechcad.load(design))
    mechanism = run.candidate.mechanism
    pivot = mechanism.joints[mechanism.input]
    crank = next(link for link in pivot.links if link != "ground")
    grey, at = (0.6, 0.6, 0.6), translation(pivot.at)
    bodies = (
        Body("blade", "blade", crank, cq.Solid.makeBox(60, 6, 4), at, grey),
        Body("post", "post", "ground", cq.Solid.makeCylinder(4, 4), at @ translation((-35, 35, 0)), grey),
    )
    (clash,) = [f for f in pipeline.check_interference(replace(run, bodies=bodies)).findings if f.code == "clash"]
    assert ("task.range" in clash.remedy) == advised
