"""Calls into the compiled kernel."""

import os
import subprocess
import sys
import threading
from typing import NamedTuple

import numpy as np

from mechcad.geometry import Array
from mechcad.synthesis.chain_search.cache import Cache
from mechcad.synthesis.chain_search.kernel import descent
from mechcad.synthesis.chain_search.kernel.scratch import new_scratch
from mechcad.synthesis.chain_search.records import CHAIN, MOST_NODES, PROBLEM

_thread, _loading = threading.local(), threading.Lock()
_cache = Cache(descent.polish, descent.trace)


class Traces(NamedTuple):
    """By chain: the least sine of a transmission angle, and then by sample, as complex numbers, the first two channels
    and the spin of the traced body. `nodes` is [chain, node, sample]."""

    sines: Array
    outputs: Array
    spins: Array
    nodes: Array


def _scratch(record: Array) -> tuple[Array, Array, Array]:
    """Channels that a task does not use must hold zeros, so each kind of task starts with fresh memory."""
    if getattr(_thread, "follower", None) != record["follower"][0]:
        load()  # on a cluster, this is a worker's first use of the kernel
        _thread.scratch, _thread.follower = new_scratch(), record["follower"][0]
    return _thread.scratch


def trace(chains: Array, record: Array, node_samples: int = 0) -> Traces:
    """Moves each chain over its span. The nodes are given for the first `node_samples` samples."""
    sines, outputs = np.zeros(len(chains)), np.zeros((len(chains), 2, record["samples"][0]), complex)
    nodes = np.zeros((len(chains), MOST_NODES, node_samples), complex)
    descent.trace(np.ascontiguousarray(chains), record, _scratch(record)[0], sines, outputs, nodes)
    return Traces(sines, outputs[:, 0], outputs[:, 1], nodes)


def polished(chains: Array, record: Array, steps: int) -> Array:
    """The chains after so many steps of descent, in the same order."""
    chains = chains.copy()
    descent.polish(chains, record, *_scratch(record), steps)
    return chains


def misses(chain: Array, record: Array) -> Array:
    """How far one chain [1] is from each target."""
    count = record["count"][0]
    polished(chain, record, 0)
    weighted = _scratch(record)[0]["matched"]["miss"][0, :, :count]
    return np.asarray(np.linalg.norm(weighted, axis=0) / np.sqrt(record["weights"][0, :count]))


def is_compiled() -> bool:
    """Whether the kernel is loaded or cached, so that `load` will be quick."""
    return bool(descent.polish.signatures) or _cache.is_sound()


def load() -> None:
    """Loads the kernel from its cache, which another process fills first if it must.

    Freshly compiled code is linked otherwise than cached code, and rounds otherwise. The search would magnify that.
    """
    with _loading:
        if descent.polish.signatures:
            return
        with _cache.in_use():
            if _cache.folder and not _cache.is_sound():
                command = [sys.executable, "-P", "-c", f"from {__name__} import _call_both; _call_both()"]
                subprocess.run(command, env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}, capture_output=True)
            _call_both()


def _call_both() -> None:
    chains, record, scratch = np.zeros(0, CHAIN), np.zeros(1, PROBLEM), new_scratch()
    descent.trace(chains, record, scratch[0], np.zeros(0), np.zeros((0, 2, 0), complex), np.zeros((0, 0, 0), complex))
    descent.polish(chains, record, *scratch, 0)
