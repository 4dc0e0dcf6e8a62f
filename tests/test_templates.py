"""Every template builds clear in every process that suits it. The templates take the processes in rotation."""

from dataclasses import replace
from functools import cache

import pytest

import mechcad
from mechcad import pipeline
from mechcad.design.templates import description, templates

PROCESSES = ("laser", "print", "machine")
NAMES = list(templates())
SPATIAL = {"ppgc", "ppgc-pairs", "rgcr", "rgcr-pairs", "rssr", "spatial-drive"}
LONG = SPATIAL | {"drawing-machine", "dwell", "path", "six-bar", "walker", "wiper"}  # to search for, or to lay out


@cache
def solved(name):
    run = pipeline.solve(mechcad.load(name))
    assert run.ok, run.findings
    return run


def processes(name):
    """Those that suit the template, with the one whose turn it is first."""
    suitable = PROCESSES if solved(name).candidate.mechanism.plane is not None else PROCESSES[1:]
    turn = NAMES.index(name) % len(suitable)
    return suitable[turn:] + suitable[:turn]


def assert_builds_clear(name, process):
    design = mechcad.load(name, {"fabrication.process": process})
    run = pipeline.check_interference(pipeline.make_solids(replace(solved(name), design=design)))
    assert run.ok, (process, run.findings)
    assert run.layout.sizes.process == process and run.verdict.solids == len(run.layout.instances)


def test_every_template_is_a_valid_design_that_says_what_it_is():
    assert set(NAMES) >= LONG
    for name, path in templates().items():
        assert mechcad.load(name).task and description(path).endswith("."), name


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * (name in LONG)) for name in NAMES])
def test_in_one_process(name):
    assert_builds_clear(name, processes(name)[0])


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_in_the_other_processes(name):
    for process in processes(name)[1:]:
        assert_builds_clear(name, process)
