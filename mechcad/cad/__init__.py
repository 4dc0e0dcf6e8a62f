"""Layout -> solids. Importing this package loads the CAD kernel, which takes seconds."""

import gc
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

from mechcad.findings import InputError, error
from mechcad.watchdog import SUPERVISED


@contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """An interrupt inside the kernel's import is swallowed, or comes out as an ImportError."""
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    caught: list[int] = []
    handlers = {number: signal.getsignal(number) for number in numbers if callable(signal.getsignal(number))}
    for number in handlers:
        signal.signal(number, lambda received, _: caught.append(received))
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])


@contextmanager
def _vtk_deferred() -> Iterator[None]:
    """The kernel imports the whole of VTK, which takes a quarter of its time, and never uses that name.

    In a process of our own nothing is drawn with VTK, so the name gets a stand-in that loads it only if it is asked.
    """
    stand_in = ModuleType("vtk")

    def withdraw() -> None:
        if sys.modules.get("vtk") is stand_in:
            del sys.modules["vtk"]

    def forward(name: str) -> object:
        withdraw()
        return getattr(import_module("vtk"), name)

    vars(stand_in)["__getattr__"] = forward
    if SUPERVISED in os.environ:
        sys.modules.setdefault("vtk", stand_in)
    try:
        yield
    finally:
        withdraw()


try:
    with _interrupts_deferred(), _vtk_deferred():
        import cadquery  # noqa: F401
except ImportError as failure:
    _remedy = (
        "Install it with 'pip install cadquery'."
        if isinstance(failure, ModuleNotFoundError)
        else "Install its system libraries: 'sudo apt-get install libgl1 libx11-6 libexpat1' on Debian or Ubuntu, "
        "'sudo dnf install mesa-libGL libX11 expat' on Fedora."
    )
    raise InputError(error("no-cad-kernel", f"CadQuery cannot be loaded: {failure}.", _remedy)) from None

# In a process of our own, the collector need never scan the kernel's many objects, not even at exit. The mesh library's
# must stay collectable, or it prints a warning about them.
if SUPERVISED in os.environ and "manifold3d" not in sys.modules:
    gc.freeze()
