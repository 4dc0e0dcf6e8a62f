"""Where the chosen candidate's play comes from, and what would lessen it."""

from collections.abc import Iterable, Iterator
from typing import Any

from mechcad import units
from mechcad.export.topics.wording import case_data, row
from mechcad.mechanics.play import Play
from mechcad.mechanics.wording import spans_of
from mechcad.mechanism import Mechanism
from mechcad.run import Run

_PARTS = {"laser": "laser-cut", "print": "printed", "machine": "machined"}


def fields(run: Run) -> dict[str, Any]:
    if not (run.candidate and (play := run.candidate.play_details)):
        return {}
    inputs, factor = play.inputs * run.candidate.mechanism.input_factor, play.factor
    data = {
        "of": play.of,
        "unit": play.unit,
        "worst": play.worst * factor,
        "input": play.input * run.candidate.mechanism.input_factor,
        "case": case_data(play.case),
        "over_range": play.over_range * factor,
        "inputs": inputs,
        "values": play.values * factor,
        "joint": {"name": play.joint, "share": play.joint_share},
        "length_tolerance": play.length_tolerance,
        "from_tolerance": play.tolerance * factor,
        "length": play.length and {"name": "-".join(play.length), "gain": play.length_gain * factor},
        "finer": play.finer and {"setting": play.finer[0], "worst": play.finer[1] * factor},
        "may_fold": spans_of(inputs, play.folds),
    }
    return {"play": data}


def blocks(run: Run) -> list[Iterable[str]]:
    if not (run.design and run.candidate and (play := run.candidate.play_details)):
        return []
    rows = play_rows(play, run.candidate.mechanism)
    return [[play_heading(play), *(row(label, text) for label, text in rows)]]


def play_heading(play: Play) -> str:
    return f"Play of {play.of} with the input held, for {_PARTS[play.process]} parts"


def play_rows(play: Play, mechanism: Mechanism) -> Iterator[tuple[str, str]]:
    """Labels and sentences, for the summary and the page."""

    def amount(value: float) -> str:
        return units.amount(value, play.unit, ".3g")

    where = f"at the targets, {amount(play.over_range)} over the range" if play.targets else None
    where = where or f"at input {units.amount(play.input, mechanism.input_unit, 1)}"
    yield (
        "joint gaps",
        f"up to {amount(play.worst)}{play.case.words} {where}; joint {play.joint} gives {play.joint_share:.0%} of it",
    )
    if play.length:
        tolerance = units.length(play.length_tolerance, ".3g")
        most = f"{'-'.join(play.length)} matters most, with {amount(play.length_gain * play.length_tolerance)}"
        yield "length errors", f"up to {amount(play.tolerance)} more if each is {tolerance} off; {most}"
    if play.finer and play.finer[1] < play.worst:
        yield "closer fits", f"{amount(play.finer[1])} with {play.finer[0]}"
