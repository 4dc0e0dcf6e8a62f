"""The verdict of the interference check."""

from typing import TYPE_CHECKING, Any

import numpy as np

from mechcad import units
from mechcad.run import Run

if TYPE_CHECKING:
    from mechcad.interference.verdict import Clash, Gap, Verdict

from collections.abc import Iterable, Iterator

from mechcad.export.topics.wording import count, row


def fields(run: Run) -> dict[str, Any]:
    factor = run.candidate.mechanism.input_factor if run.candidate else 1
    return {"interference": _interference(run.verdict, factor)} if run.verdict else {}


def blocks(run: Run) -> list[Iterable[str]]:
    return [_verdict(run)]


def _interference(verdict: "Verdict", factor: float) -> dict[str, Any]:
    def when(value: float | None) -> dict[str, float]:
        return {} if value is None else {"input": value * factor}

    def gap(found: "Gap") -> dict[str, Any]:
        return {"parts": found.parts, "clearance": found.clearance, "at": found.at, **when(found.input)} | (
            {"setting": found.setting} if found.setting else {}
        )

    def clash(found: "Clash") -> dict[str, Any]:
        data = {"parts": found.parts, "volume": found.volume, "at": found.at, **when(found.input)}
        if found.interval:
            data["interval"] = np.multiply(found.interval, factor)
            data["other_intervals"] = np.multiply(found.other_intervals, factor)
        return data | ({"setting": found.setting} if found.setting else {})

    return {
        "solids": verdict.solids,
        "min_clearance": 0.0 if verdict.clashes else verdict.closest and verdict.closest.clearance,
        "closest": verdict.closest and gap(verdict.closest),
        "fits": verdict.fits,
        "clashes": [clash(found) for found in verdict.clashes],
        "near_misses": [gap(found) for found in verdict.near_misses],
        "may_touch": [gap(found.gap) | {"play": found.play, "sway": found.sway} for found in verdict.touches],
        "undecided": [{"parts": pair.parts, "reason": pair.reason} for pair in verdict.undecided],
        "outside": [
            {"part": stray.part, "axis": stray.axis, "limit": stray.limit, "depth": stray.depth, **when(stray.input)}
            for stray in verdict.strays
        ],
    }


def _verdict(run: Run) -> Iterator[str]:
    verdict = run.verdict
    if verdict is None:
        return
    state = "CLASH" if verdict.clashes else "UNDECIDED" if verdict.undecided else "clear"
    if state == "clear" and verdict.touches:
        state = f"no clash as drawn, but {count(len(verdict.touches), 'pair')} MAY TOUCH"
    mechanism = run.candidate.mechanism if run.candidate else None
    yield f"Interference: {state} ({count(verdict.solids, 'solid')}{', over the whole range' if mechanism else ''})"
    if verdict.strays:
        yield row("OUTSIDE", f"{count(len(verdict.strays), 'part')} beyond require.within")
    if (gap := verdict.closest) and not verdict.clashes:
        when = f" at input {mechanism.input_text(gap.input)}" if mechanism and gap.input is not None else ""
        when += f" in the setting '{gap.setting}'" if gap.setting else ""
        least = units.length(gap.clearance, ".2f")
        yield row("least gap", f"{least} between '{gap.parts[0]}' and '{gap.parts[1]}'{when}")
