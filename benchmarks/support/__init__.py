"""What the sections share."""

from collections.abc import Iterable, Sequence

CURVE_VARIABLE = "MECHCAD_BENCHMARK_CURVE"  # how the runner hands `--curve` to a section's process


def print_table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, a row at a time, since some take a while."""
    print("| " + " | ".join(heading) + " |\n|" + " --- |" * len(heading), flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"
