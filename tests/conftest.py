import os
from collections import defaultdict

import pytest

# Tests run side by side in processes; threads inside each would only fight over the cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MECHCAD_DEBUG", "1")
from tests.browser import browser  # noqa: F401


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Marks as slow what needs a browser, and the cases of each sweep except a few, spread from first to last."""
    sweeps = defaultdict(list)
    for item in items:
        if {"browser", "any_tab"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
        if sweep := item.get_closest_marker("sweep"):
            sweeps[item.function, sweep.kwargs["quick"]].append(item)
    for (_, quick), cases in sweeps.items():
        kept = {step * (len(cases) - 1) // max(quick - 1, 1) for step in range(quick)}
        for index, case in enumerate(cases):
            if index not in kept:
                case.add_marker(pytest.mark.slow)
