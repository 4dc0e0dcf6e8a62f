import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import mechcad
from mechcad.cli import main
from mechcad.cli.batch import spread
from mechcad.cli.outcome import Outcome

ROOT = Path(__file__).parents[1]
FIVE_BAR = """
[task]
kind = "linkage"
input = "O"
[task.joints]
O = { at = [0, 0], links = ["ground", "a"] }
A = { at = [0, 40], links = ["a", "b"] }
B = { at = [50, 90], links = ["b", "c"] }
C = { at = [100, 50], links = ["c", "d"] }
Q = { at = [90, 0], links = ["ground", "d"] }
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)

    def running(*arguments):
        status = main(arguments)
        out, err = capfd.readouterr()
        return status, out, " ".join(err.split())

    return running


def python(code, **options):
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=environment, **options)


def test_open_shows_the_page_or_says_where_it_is(run, tmp_path, monkeypatch):
    shown = []
    monkeypatch.setattr("webbrowser.open", lambda address: shown.append(address) or len(shown) == 1)
    status, _, err = run("solve", "four-bar", "--html", "my page.html", "--open")
    assert (status, shown) == (0, [(tmp_path / "my page.html").resolve().as_uri()])
    assert "No browser" not in err
    status, _, err = run("solve", "four-bar", "--html", "other.html", "--open")
    assert status == 0 and "Open other.html yourself" in err
    status, _, err = run("solve", "four-bar", "--open")
    assert (status, len(shown)) == (2, 2) and "Add --html FILE" in err


def test_new_lists_copies_and_never_overwrites(run):
    assert "scissor-lift" in run("new")[1]
    assert run("new", "jansen", "leg.toml")[0] == 0 and run("solve", "leg.toml")[0] == 0
    Path("leg.toml").write_text("mine")
    status, _, err = run("new", "jansen", "leg.toml")
    assert status == 2 and "exists already" in err and Path("leg.toml").read_text() == "mine"
    assert "Did you mean 'jansen'?" in run("new", "janson")[2]


def test_solve_loads_no_cad_kernel(tmp_path):
    code = "import sys, mechcad.cli as c; c.main('solve conveyor --html p.html'.split()); print('OCP' in sys.modules)"
    assert python(code, cwd=tmp_path).stdout.endswith("False\n") and (tmp_path / "p.html").exists()


def test_a_good_check_ends_with_nothing_but_progress_on_standard_error():
    done = python("import sys, mechcad.cli as c; sys.argv[1:] = ['check', 'four-bar']; sys.exit(c.program())")
    assert done.returncode == 0 and all(line.startswith("Checking") for line in done.stderr.splitlines())


def test_missing_system_libraries_are_named(tmp_path):
    (tmp_path / "cadquery.py").write_text("raise ImportError('libGL.so.1: cannot open shared object file')")
    done = python("import sys, mechcad.cli; sys.exit(mechcad.cli.main(['build', 'four-bar']))", cwd=tmp_path)
    assert done.returncode == 2 and "libgl1" in done.stderr and "Traceback" not in done.stderr


def test_a_command_loads_vtk_only_if_the_kernel_uses_it(tmp_path):
    (tmp_path / "vtk.py").write_text("print('loaded'); VERSION = 9")
    code = "import os, mechcad.watchdog as w; os.environ[w.SUPERVISED] = '1'; import mechcad.cad"
    for kernel, printed in (("import vtk", ""), ("from vtk import VERSION; print(VERSION)", "loaded\n9\n")):
        (tmp_path / "cadquery.py").write_text(kernel)
        done = python(code, cwd=tmp_path)
        assert (done.returncode, done.stdout) == (0, printed)


def test_an_interrupt_while_the_kernel_loads_is_an_interrupt(tmp_path):
    stand_in = (
        "import signal\ntry:\n    signal.raise_signal(signal.SIGINT)\nexcept BaseException:\n    raise ImportError"
    )
    (tmp_path / "cadquery.py").write_text(stand_in)
    listening = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"  # background jobs ignore it
    code = f"{listening}; import sys, mechcad.cli; sys.exit(mechcad.cli.main(['build', 'four-bar']))"
    done = python(code, cwd=tmp_path)
    assert done.returncode == 130 and "Interrupted" in done.stderr


def test_a_linkage_that_cannot_close_exits_1_and_names_the_joints(run):
    status, _, err = run("solve", "drag-link", "--set", "task.lengths.A-B=300")
    assert status == 1 and "cannot close at joints A0, A, B and B0" in err


def test_a_linkage_that_locks_within_its_range_says_where(run):
    status, _, err = run("solve", "peaucellier", "--set", "task.range=[-60, 100]")
    assert status == 1 and "locks at input 86.68 deg" in err  # 2·acos(80 / 110)


def test_two_freedoms_exit_1_and_name_the_joints(run):
    Path("five.toml").write_text(FIVE_BAR)
    status, out, _ = run("build", "five.toml", "--json")
    message = json.loads(out)["findings"][0]["message"]
    assert status == 1 and all(joint in message for joint in "ABCQ") and not Path("outputs").exists()


@pytest.mark.parametrize(
    "arguments, words",
    [
        (["solve", "jansen", "--pick", "2"], "only candidate 1"),
        (["solve", "jansen", "--set", "oops"], "KEY=VALUE"),
        (["build", "jansen", "--only", "stp"], "Did you mean 'step'?"),
        (["check", "jansen", "--clearance", "wide"], "--clearance"),
        (["check", "jansen", "a.step"], "cannot be checked together"),
        (["check", "missing.step"], "missing.step"),
    ],
)
def test_bad_arguments_exit_2_with_a_report(run, arguments, words):
    status, out, err = run(*arguments, "--json")
    assert status == 2 and words in err and json.loads(out)["ok"] is False


def test_json_is_alone_on_standard_output(run):
    status, out, _ = run("build", "slider-crank", "--json", "--only", "step", "--set", "fabrication.process=print")
    assert status == 0 and json.loads(out) == json.loads(Path("outputs/slider-crank/report.json").read_text())
    status, out, _ = run("check", "outputs/slider-crank/assembly.step", "--json", "--clearance", "2 mm")
    assert status == 0 and json.loads(out)["interference"]["near_misses"]


@pytest.mark.parametrize("template, file", [("conveyor", "a.toml"), ("scissor-lift", "a.json"), ("rgcr", "b/a.toml")])
def test_a_saved_candidate_solves_to_the_same_mechanism(run, template, file):
    first = json.loads(run("solve", template, "--json", "--save", file, "--set", "fabrication.pin=8 mm")[1])
    second = json.loads(run("solve", file, "--json")[1])
    a, b = (report["candidates"][0] for report in (first, second))
    assert a["lengths"] == pytest.approx(b["lengths"]) and a["mechanism"]["range"] == pytest.approx(
        b["mechanism"]["range"]
    )
    assert mechcad.load(file).fabrication.pin == 8


def test_save_replaces_only_its_own_unedited_file(run):
    assert run("solve", "four-bar", "--save", "a.toml")[0] == run("solve", "jansen", "--save", "a.toml")[0] == 0
    Path("a.toml").write_text(edited := Path("a.toml").read_text() + "# mine\n")
    assert run("solve", "four-bar", "--save", "a.toml")[0] == 2 and Path("a.toml").read_text() == edited


@pytest.mark.slow
def test_one_failing_design_does_not_stop_the_rest(run):
    Path("five.toml").write_text(FIVE_BAR)
    status, out, _ = run(
        "build", "five.toml", "four-bar", "nothing", "four-bar", "--only", "csv", "-o", "all", "--json"
    )
    assert status == 2 and [report["ok"] for report in json.loads(out)] == [False, True, False, True]
    assert sorted(path.name for path in Path("all").iterdir()) == ["four-bar", "four-bar_2"]


def dying(source, _):
    return os._exit(9) if source == "bad" else Outcome(0, {}, source, ())


@pytest.mark.slow
def test_a_design_that_kills_its_process_costs_only_itself(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    outcomes = list(spread(dying, ["a", "bad", "b"], [Path()] * 3))
    assert [(outcome.status, outcome.summary) for outcome in outcomes] == [(0, "a"), (2, ""), (0, "b")]


def test_a_result_shows_itself():
    result = mechcad.solve("four-bar")
    assert "crank-rocker" in repr(result) and result._repr_svg_().lstrip().startswith("<svg")
