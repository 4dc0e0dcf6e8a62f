"""Every template builds clear in every process that suits it."""

from dataclasses import replace

import pytest

import mechcad
from mechcad import pipeline
from mechcad.design.templates import description, templates


@pytest.mark.slow
@pytest.mark.parametrize("name", templates())
def test_template(name):
    solved = pipeline.solve(mechcad.load(name))
    assert solved.ok and description(templates()[name]).endswith(".")
    for process in ("laser", "print", "machine")[solved.candidate.mechanism.plane is None :]:
        design = mechcad.load(name, {"fabrication.process": process})
        run = pipeline.check_interference(pipeline.make_solids(replace(solved, design=design)))
        assert run.ok, (process, run.findings)
        assert run.layout.sizes.process == process and run.verdict.solids == len(run.layout.instances)
