"""The same answer on any number of workers and on a cluster that loses one; progress; and stopping."""

import os
import signal
import subprocess
import sys

import pytest

from mechcad.cli.progress import search_control
from mechcad.design import load
from mechcad.findings import InputError
from mechcad.synthesis import find_candidates
from mechcad.synthesis.chain_search import executor, synthesise
from mechcad.synthesis.control import SearchControl, SearchProgress

DWELL = {"task": {"kind": "stroke", "swing": 40, "dwell": 90}, "search": {"effort": 0.1}}


def answer(control=None, **search):
    design = load(DWELL | {"search": DWELL["search"] | search})
    return [proposal.mechanism for proposal in synthesise(design, control or SearchControl()).ranked]


@pytest.fixture(scope="module")
def on_one_core():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(executor, "core_count", lambda: 1)
        return answer()


def test_the_answer_depends_on_the_seed_and_not_on_the_cores(on_one_core, monkeypatch):
    monkeypatch.setattr(executor, "core_count", lambda: 5)
    assert answer() == on_one_core
    assert answer(seed=1) != on_one_core


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_answer(on_one_core):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None, processes=True) as cluster:
        options = ["--nthreads=1", "--no-nanny", "--no-dashboard", "--host=127.0.0.1"]
        command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, *options]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]

        def kill_one(progress):
            if progress.done == 1:
                workers[0].kill()

        try:
            cluster.wait_for_workers(2, timeout=120)
            assert answer(SearchControl(kill_one, scheduler=cluster.scheduler_address)) == on_one_core
            assert workers[0].poll() is not None and workers[1].poll() is None
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_without_dask_the_package_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"dask\[distributed\]"):
        answer(SearchControl(scheduler="unused"))


def test_a_stop_gives_the_best_so_far():
    seen = []
    control = SearchControl(seen.append, lambda: any(each.best for each in seen))
    solution = find_candidates(load(DWELL | {"search": {"effort": 1000}}), control)
    assert solution.candidates and [finding.code for finding in solution.findings] == ["stopped"]
    assert seen[-2].done < 50 and seen[-2].unit == "deg" and seen[-1].done == seen[-1].total


def test_ctrl_c_stops_only_a_running_search(capsys):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with search_control() as control:
            assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
            control.watch(SearchProgress(0, 1, note="Compiling."))
            control.watch(SearchProgress(1, 10))
            os.kill(os.getpid(), signal.SIGINT)
            assert control.stopped()
            with pytest.raises(KeyboardInterrupt):
                os.kill(os.getpid(), signal.SIGINT)
    finally:
        signal.signal(signal.SIGINT, before)
    assert capsys.readouterr() == ("", "Compiling.\n")


def test_a_four_bar_does_not_load_the_compiler():
    program = "import sys, mechcad; assert mechcad.solve('four-bar').ok; assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", program], check=True)
