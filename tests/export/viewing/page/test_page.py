"""What the page says, for each kind of run."""

import re
import subprocess
import sys
from dataclasses import replace
from urllib.parse import unquote

import pytest

from mechcad import pipeline
from mechcad.design import load
from mechcad.export.viewing.page import write_page
from mechcad.interference.verdict import Undecided, Verdict


def text_of(run, folder):
    write_page(run, folder / "page.html")
    return (folder / "page.html").read_text("utf-8")


def test_the_conveyors_page_is_small_and_links_to_every_file_beside_it(built_conveyor):
    page = built_conveyor.folder / "report.html"
    assert page.stat().st_size < 8e6
    links = {unquote(link) for link in re.findall(r'<a href="([^"]+)"', page.read_text("utf-8"))}
    assert links == set(built_conveyor.files) - {"report.html"}
    assert all((built_conveyor.folder / link).is_file() for link in links)


def test_the_same_run_gives_the_same_page(built_conveyor, tmp_path):
    assert text_of(built_conveyor, tmp_path) == (built_conveyor.folder / "report.html").read_text("utf-8")


def test_a_page_without_solids_loads_no_cad_kernel(tmp_path):
    script = "import mechcad, sys; mechcad.solve('conveyor').save_page(sys.argv[1]); print('OCP' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script, tmp_path / "a.html"], capture_output=True, text=True)
    assert done.stdout.strip() == "False", done.stderr
    assert "Solution region" in (tmp_path / "a.html").read_text("utf-8")


def test_what_was_not_checked_or_not_decided_is_never_called_clear(solved_conveyor, tmp_path):
    assert "Not checked" in text_of(solved_conveyor, tmp_path)
    page = text_of(replace(solved_conveyor, verdict=Verdict(2, undecided=(Undecided(("a", "b"), "thin"),))), tmp_path)
    assert "1 pair undecided" in page
    assert "No clashes" not in page


def test_the_verdict_comes_first_and_needs_no_javascript(open_page, built_conveyor):
    page = open_page(built_conveyor.folder / "report.html", java_script_enabled=False)
    verdict = page.inner_text("main > :first-child")
    warning = next(finding for finding in built_conveyor.findings if finding.code == "poor-transmission")
    for words in ("Met exactly", "Turns fully", "5.5 deg", "No clashes", warning.message, warning.remedy):
        assert words in verdict
    clearance = page.locator(".card strong").last.inner_text().removesuffix("cm")
    assert 10 * float(clearance) == pytest.approx(built_conveyor.verdict.closest.clearance, rel=0.01)
    picks = [f"--pick {number + 1}" for number in range(len(built_conveyor.solution.candidates))]
    assert page.locator(".candidate h3 code").all_inner_texts() == picks
    quantities = page.locator("#parts td:nth-child(3)").all_inner_texts()
    assert sum(map(int, quantities)) == len(built_conveyor.bodies)


def test_names_stay_text(open_page, clashing):
    page = open_page(clashing)
    name = "</script><b>"
    assert page.inner_text("h1") == name
    assert page.title().startswith(name)
    assert name in page.inner_text(".spot b")
    assert name in page.inner_text(".findings")
    assert page.locator("#links button").all_inner_texts() == ["ground", f"<!--<script>{name}", "$style", "rocker"]
    assert page.locator("script").count() == 2


def test_a_part_keeps_its_name_in_the_parts_list(open_page, clashing):
    page = open_page(pipeline.make_solids(replace(clashing, verdict=None)), java_script_enabled=False)
    assert "<!--<script></script><b>" in page.locator("#parts td:nth-child(2)").all_inner_texts()


def test_nothing_overflows_a_phone(open_page, built_conveyor):
    page = open_page(replace(built_conveyor, name="long" * 40), width=340)
    assert page.evaluate("document.documentElement.scrollWidth") == 340


def test_spatial_mechanisms_get_the_same_page(open_page):
    page = open_page(pipeline.solve(load("ppgc"), 1))
    page.locator(".plot output span", has_text=re.compile(r"\d")).first.wait_for()
    assert page.locator(".plot b").first.inner_text().startswith("Output: turn of")
    assert page.locator("#links button").count() == 4
