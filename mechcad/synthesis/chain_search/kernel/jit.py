"""How the kernel is compiled and cached."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba import njit

# Without the wrappers for Python and C, and without counting references, it compiles sooner and runs faster.
_OPTIONS = {"fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
_jit: Any = njit

inner: Callable[[Any], Any] = _jit(no_cpython_wrapper=True, **_OPTIONS)
inline: Callable[[Any], Any] = _jit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)


def entry(function: Any) -> Any:
    """A function that Python calls. It releases the interpreter's lock, so threads run it side by side."""
    # numba would notice a change only in the function's own file, so the cache's name carries a digest of them all.
    folder = Path(__file__).parent
    sources = [*sorted(folder.glob("*.py")), folder.parent / "records.py"]
    function.__qualname__ += "_" + hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest()[:12]
    compiled = _jit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder can be written to, so each run compiles
        compiled.enable_caching()
    return compiled
