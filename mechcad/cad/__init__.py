"""Layout -> solids. Importing this package loads the CAD kernel, which takes seconds."""

from mechcad.findings import InputError, error

try:
    import cadquery  # noqa: F401
except ImportError as failure:
    _remedy = (
        "Install it with 'pip install cadquery'."
        if isinstance(failure, ModuleNotFoundError)
        else "Install its system libraries: 'sudo apt-get install libgl1 libx11-6 libexpat1' on Debian or Ubuntu, "
        "'sudo dnf install mesa-libGL libX11 expat' on Fedora."
    )
    raise InputError(error("no-cad-kernel", f"CadQuery cannot be loaded: {failure}.", _remedy)) from None
