"""A damaged cache of compiled code is compiled again."""

import os
import runpy
import subprocess
import sys
from pathlib import Path

import numba
import pytest

from mechcad.synthesis.chain_search.cache import Cache

DAMAGE = {
    "empty": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "garbage": lambda data: bytes(range(256)) * 4,
    "one bit": lambda data: data[:-200] + bytes([data[-200] ^ 1]) + data[-199:],
}


@pytest.fixture
def start(tmp_path):
    """Uses a small cached function as a new process would. Gives its cache, and whether it had to be compiled."""
    source = tmp_path / "small.py"
    source.write_text("def double(x):\n    return 2 * x\n")

    def start():
        function = numba.njit(cache=True)(runpy.run_path(str(source), run_name=__name__)["double"])
        cache = Cache(function)
        with cache.in_use():
            assert function(21) == 42
        return cache, not function.stats.cache_hits

    return start


@pytest.mark.parametrize("suffix", ["nbi", "nbc", "seal"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again_and_only_once(start, suffix, damage):
    cache, _ = start()
    (file,) = cache.folder.glob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes().ljust(200)))
    assert not cache.is_sound()
    assert [start()[1], start()[1]] == [True, False]
    assert cache.is_sound()


@pytest.mark.slow
def test_the_search_gives_the_same_answer_after_its_cache_is_damaged(tmp_path):
    design = {"task": {"kind": "stroke", "swing": 40, "dwell": 90}, "search": {"effort": 0.1}}
    program = f"import mechcad; print(mechcad.solve({design}).report['candidates'][0]['mechanism'])"

    def answer():
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.run([sys.executable, "-c", program], env=settings, capture_output=True, check=True).stdout

    before = answer()
    files = list(Path(tmp_path).rglob("*.nb[ic]"))
    assert len(files) == 4
    for file in files:
        file.write_bytes(DAMAGE["cut short"](file.read_bytes()))
    assert answer() == before
