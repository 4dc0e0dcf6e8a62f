"""Nothing of the user's is lost."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

import mechcad
from mechcad import InputError, locks
from mechcad.export import folder as output
from mechcad.export.names import distinct_stems, file_stem


def build(folder, files, passed=True):
    with output.turn_at(folder, "test"):
        target = output.destination(folder, passed)
        with output.staging(target) as stage:
            for name, text in files.items():
                (stage / name).parent.mkdir(exist_ok=True)
                (stage / name).write_text(text)
            output.publish(stage, target, passed)


def content(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != output.MANIFEST)
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


@pytest.fixture
def folder(tmp_path):
    build(tmp_path / "out", {"a.step": "1", "parts/b.stl": "1", "cut/c.dxf": "1"})
    (tmp_path / "out" / "parts" / "mine.txt").write_text("mine")
    return tmp_path / "out"


def test_a_rebuild_removes_stale_files_and_keeps_the_users(folder):
    build(folder, {"a.step": "2"})
    assert content(folder) == {"a.step": "2", "parts/mine.txt": "mine"}
    assert sorted(path.name for path in folder.iterdir()) == [output.MANIFEST, "a.step", "parts"]


@pytest.mark.parametrize("name", ["a.step", "parts/mine.txt"], ids=["edited", "foreign"])
def test_a_file_that_is_not_ours_stops_the_build(folder, name):
    (folder / name).write_text("my work")
    before = content(folder)
    with pytest.raises(InputError, match=name):
        build(folder, {"parts/b.stl": "2", name: "2"})
    assert content(folder) == before


def test_an_edited_file_is_not_stale(folder):
    (folder / "cut" / "c.dxf").write_text("my work")
    build(folder, {"a.step": "2"})
    assert content(folder)["cut/c.dxf"] == "my work"


@pytest.mark.parametrize("moment", range(1, 7))
@pytest.mark.parametrize("fault", [KeyboardInterrupt, PermissionError])
def test_a_fault_among_the_moves_leaves_the_previous_build_whole(folder, monkeypatch, moment, fault):
    before, calls, replace = content(folder), [], os.replace

    def failing(source, target):
        calls.append(source)
        if len(calls) == moment:
            raise fault()
        replace(source, target)

    monkeypatch.setattr(os, "replace", failing)
    with pytest.raises((KeyboardInterrupt, InputError)):
        build(folder, {"a.step": "2", "parts/d.stl": "2"})
    assert content(folder) == before
    build(folder, {"a.step": "3"})
    assert content(folder) == {"a.step": "3", "parts/mine.txt": "mine"}


def test_an_empty_file_counts_as_a_failed_write(folder):
    before = content(folder)
    with pytest.raises(InputError, match=r"nothing was written to a\.step"):
        build(folder, {"a.step": ""})
    assert content(folder) == before


def test_a_build_that_fails_its_checks_goes_beside_one_that_passed(folder):
    before = content(folder)
    build(folder, {"a.step": "clash"}, passed=False)
    assert content(folder) == before | {"failed/a.step": "clash"}
    build(folder, {"a.step": "2"})
    assert not (folder / "failed").exists()


def test_a_manifest_cannot_point_outside_its_folder(folder):
    (folder.parent / "other.txt").write_text("1")
    manifest = json.loads((folder / output.MANIFEST).read_text())
    manifest["files"]["../other.txt"] = manifest["files"]["a.step"]
    (folder / output.MANIFEST).write_text(json.dumps(manifest))
    build(folder, {"a.step": "2"})
    assert (folder.parent / "other.txt").exists()


def test_a_file_in_the_folders_place_is_a_clear_error(folder):
    with pytest.raises(InputError, match="Cannot write"):
        build(folder / "a.step", {"a.step": "2"})


@pytest.mark.parametrize("name", ["..", "../../x", "/etc/x", "C:\\x", "CON", "nul.txt", " . ", "長" * 100])
def test_a_name_is_one_harmless_path_component(name, tmp_path):
    stem = file_stem(name)
    assert (tmp_path / stem).resolve().parent == tmp_path.resolve() and len(stem.encode()) < 200
    assert stem.split(".")[0].lower() not in ("con", "nul") and "\\" not in stem


def test_stems_differ_even_where_case_is_ignored():
    assert distinct_stems(["Arm", "arm", "a/b", "a?b"]) == ["Arm", "arm_2", "a_b", "a_b_2"]


def test_a_folder_that_cannot_be_made_is_refused_and_a_trial_leaves_nothing(tmp_path):
    output.require_writable(tmp_path / "a" / "b")
    assert not list(tmp_path.iterdir())
    (tmp_path / "a").write_text("a file")
    with pytest.raises(InputError, match="Cannot write to"):
        output.require_writable(tmp_path / "a" / "b")


def test_files_are_staged_in_folders_with_ordinary_permissions(tmp_path):
    """On Windows a file keeps the access list of the folder that it was made in."""
    (tmp_path / "plain").mkdir()
    with output.staging(tmp_path) as stage:
        assert stage.stat().st_mode == stage.parent.stat().st_mode == (tmp_path / "plain").stat().st_mode


FIRST_BUILD = """
import sys
from pathlib import Path
from mechcad.export import folder as output

folder = Path(sys.argv[1])
with output.turn_at(folder, "first"), output.staging(folder) as stage:
    (stage / "first.step").write_text("1")
    print("writing", flush=True)
    input()
    output.publish(stage, folder, True)
"""


@pytest.fixture
def first(folder):
    """Another process, which stops in the middle of a build until it is sent a line."""
    command = [sys.executable, "-c", FIRST_BUILD, str(folder)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "writing\n"
        yield process
        process.kill()


@pytest.mark.parametrize("crashes", [False, True])
def test_a_second_build_waits_for_the_first(folder, first, crashes):
    with ThreadPoolExecutor() as pool:
        second = pool.submit(build, folder, {"a.step": "2"})
        assert not wait([second], timeout=0.2).done
        if crashes:
            first.kill()
        else:
            first.communicate("\n")
            assert first.returncode == 0
        second.result()
    assert content(folder) == {"a.step": "2", "parts/mine.txt": "mine"}
    assert sorted(path.name for path in folder.iterdir()) == [output.MANIFEST, "a.step", "parts"]


def test_a_second_build_that_has_waited_too_long_names_the_first(folder, first, monkeypatch):
    monkeypatch.setattr(locks, "PATIENCE", 0)
    with pytest.raises(InputError, match=rf"in use by the build of 'first' \(process {first.pid}\)"):
        mechcad.build("four-bar", folder, only=["csv"])
    first.communicate("\n")
    assert content(folder) == {"first.step": "1", "parts/mine.txt": "mine"}


def test_many_builds_into_a_new_folder_leave_one_of_them_whole(tmp_path):
    builds = [{"a.step": str(k), f"parts/{k}.stl": str(k)} for k in range(8)]
    with ThreadPoolExecutor(len(builds)) as pool:
        list(pool.map(lambda files: build(tmp_path / "out", files), builds))
    assert content(tmp_path / "out") in builds


def test_a_build_leaves_a_file_alone_that_is_being_saved_beside_it(folder):
    def write(path):
        path.write_text("saved")
        build(folder, {"a.step": "2"})

    output.write_file(folder / "design.toml", write)
    assert content(folder)["design.toml"] == "saved"
