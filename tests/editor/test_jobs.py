"""Three jobs with the mouse alone, from a blank start to built files."""

import base64
import io
import json
import math
import subprocess
import sys
import tomllib
import zipfile

import numpy as np
import pytest

from tests.editor.acts import marked, start

DOWNLOAD = """async () => {
    const blob = await (await fetch(document.querySelector("#parts a[download]").href)).blob();
    const reader = new FileReader();
    reader.readAsDataURL(blob);
    await new Promise((loaded) => (reader.onload = loaded));
    return reader.result.split(",")[1];
}"""


def build(user, path):
    """Presses Build, and returns what `mechcad solve` says of the saved file, which must be the linkage built."""
    user.click("#build")
    user.see("#build-verdict")
    assert user.words("#build-verdict") == "Built and checked", user.words("#findings")
    user.see("#solids, #no-webgl")  # a Firefox with no screen has no WebGL
    with zipfile.ZipFile(io.BytesIO(base64.b64decode(user.page.evaluate(DOWNLOAD)))) as archive:
        assert archive.read(f"{path.stem}/assembly.step").startswith(b"ISO-10303-21")
        assert any(name.endswith(".dxf") for name in archive.namelist())
    built = json.loads((path.parent / "outputs" / path.stem / "report.json").read_text())
    command = [sys.executable, "-m", "mechcad", "solve", path, "--json"]
    solved = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    chosen = solved["candidates"][solved["chosen"]]
    assert chosen["mechanism"] == built["candidates"][built["chosen"]]["mechanism"]
    assert chosen["type"] in user.words("#figures h2")
    return solved, chosen


def test_a_lid_from_three_poses(any_user):
    user = any_user
    path = start(user, "Move a part")
    user.drag((640, 400), (720, 400))
    user.drag((610, 320), (690, 300))
    user.drag((540, 250), (600, 190))
    user.drag(user.handle("task.poses.2"), (525, 255))
    user.take("Fixed pivots")
    user.drag((250, 330), (560, 500))
    user.press(".candidate:nth-child(2):has(canvas)")

    saved = tomllib.loads(path.read_text())
    assert [pose["angle"] for pose in saved["task"]["poses"]] == [0, 15, 45]
    solved, chosen = build(user, path)
    assert solved["chosen"] == 1 and chosen["error"] < 1e-6
    low, high = np.array(saved["require"]["fixed_pivots_in"])
    for joint in chosen["mechanism"]["joints"].values():
        assert "ground" not in joint["links"] or ((low <= joint["at"][:2]) & (joint["at"][:2] <= high)).all()


def test_a_drawn_curve(any_user):
    user = any_user
    path = start(user, "Trace a curve")
    turns = np.linspace(0, math.tau, 41)
    user.drag(*zip(570 + 110 * np.cos(turns), 280 - np.sin(turns) * (45 + 12 * np.sin(turns)), strict=True), steps=1)

    task = tomllib.loads(path.read_text())["task"]
    width, height = np.ptp(task["points"], axis=0)
    assert task["closed"] and width / height == pytest.approx(220 / 90, rel=0.05)
    _, chosen = build(user, path)
    assert chosen["turns_fully"] and chosen["error"] < 0.03 * width


def test_a_sketched_slider_crank_with_a_load(any_user):
    user = any_user
    path = start(user, "Sketch a linkage")
    pivot, crank_pin, wrist = (420, 400), (420, 345), (640, 400)
    user.drag(pivot, crank_pin)
    user.drag(crank_pin, wrist)
    user.take("Ground")
    user.drag(pivot)
    assert marked(user) == {"task.joints.C"}  # the loose end
    user.take("Slide")
    user.drag(wrist, (720, 400))
    user.take("Force")
    user.drag(wrist, (700, 400))

    saved = tomllib.loads(path.read_text())
    (force, across), joints = saved["load"][0]["force"], saved["task"]["joints"]
    assert force > 10 and across == 0
    solved, chosen = build(user, path)
    assert chosen["type"] == "slider-crank"
    # With the crank square to the slide, the torque is the force times the crank's length.
    crank = math.dist(joints["A"]["at"], joints["B"]["at"])
    assert abs(solved["loads"]["effort"][0]) == pytest.approx(force * crank / 1000)
    assert f"{solved['loads']['peak_effort']:.2f} N·m" in user.words("#figures")


def test_a_clash_is_listed_and_its_obstacle_is_marked_on_the_drawing(user):
    path, page = user.open_template("slider-crank"), user.page
    path.write_text(path.read_text() + "[[obstacle]]\nbox = [[-7, 22, 10], [7, 37, 200]]\n")  # on the crank's circle
    page.wait_for_selector(".mark.obstacle", state="attached")
    user.wait()
    page.click("#build")
    assert page.text_content("#build-verdict") == "Built, but it fails a check"
    user.press("[data-mode=draw]")
    assert {"obstacle.0", "link:rod"} <= marked(user) and "link:slider" not in marked(user)
    user.press("#findings .error .about")
    assert page.is_visible("#solids") and "box 1" in page.text_content(".spot[aria-pressed=true]")
