"""The design files that ship with mechcad."""

from pathlib import Path

from mechcad.findings import InputError, error, suggestion

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel holds them inside the package; a checkout holds them beside it.
FOLDER = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"


def templates() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.toml"), key=lambda path: path.stem)}


def template_path(name: str) -> Path:
    known = templates()
    if name.lower() not in known:
        raise InputError(error("no-such-template", f"There is no template '{name}'.", suggestion(name, known)))
    return known[name.lower()]


def description(path: Path) -> str:
    """A template's first line."""
    return path.read_text("utf-8").partition("\n")[0].lstrip("# ")
