from functools import cache

import pytest

from tests.export.workshop.reading import modelled, written


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The run of a template in a process, with its cut files, drawings and parts list in `folder`."""

    @cache
    def build(template, process):
        return written(modelled(template, process=process), tmp_path_factory.mktemp(template))

    return build
