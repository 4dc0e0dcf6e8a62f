"""Builds random planar and spatial designs and long chains, and counts how each ends. It takes about ten minutes."""

import json
import tempfile
import time
import traceback
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import mechcad
from benchmarks.support.random_designs import random_chain, random_planar, random_spatial

FAULTS = ("clash", "undecided", "bad-solid", "crash")  # the layout promised better


def ending(design, only=None):
    """'clear', or the code of the first error; and the seconds taken."""
    start = time.perf_counter()
    try:
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            result = mechcad.build(design, folder, only=only)
        json.dumps(result.report, allow_nan=False)
        findings = result.findings
    except mechcad.InputError as refusal:
        findings = refusal.findings
    except Exception:
        traceback.print_exc()
        return "crash", time.perf_counter() - start
    code = next((finding.code for finding in findings if finding.level == "error"), "clear")
    return code, time.perf_counter() - start


def run(planar=range(100), spatial=range(20), chains=range(200)):
    kinds = {"planar": (random_planar, planar), "spatial": (random_spatial, spatial), "chains": (random_chain, chains)}
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for label, (design_for, seeds) in kinds.items():
            designs, counts, slowest = list(map(design_for, seeds)), Counter(), 0.0
            for design, (code, seconds) in zip(designs, pool.map(partial(ending, only=["csv"]), designs), strict=True):
                counts[code] += 1
                slowest = max(slowest, seconds)
                if code in FAULTS:
                    print(f"  {design['name']}: {code}", flush=True)
            endings = ", ".join(f"{code} {count}" for code, count in counts.most_common())
            print(f"{label}, {len(designs)} designs, slowest {slowest:.0f} s: {endings}", flush=True)
