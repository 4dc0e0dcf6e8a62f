"""A verdict in words."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from mechcad import units
from mechcad.findings import Finding, error, listing, warning
from mechcad.geometry import Vec
from mechcad.interference.verdict import Clash, Gap, Stray, Touch, Undecided, Verdict
from mechcad.mechanism import Mechanism

Item = TypeVar("Item")

SHOWN = 20  # of each kind; the report's `interference` lists them all
TOUCHES_SHOWN = 3
NOTABLE = 0.005  # mm
SAFE_GAP = 0.2  # mm; the meshes alone settle a gap this wide


def verdict_findings(verdict: Verdict, mechanism: Mechanism | None, has_range: bool = False) -> list[Finding]:
    """Errors for clashes, undecided pairs and parts that leave their box; warnings for near misses.

    `has_range` says that the task has a `range`, which the user could narrow.
    """
    return [
        *_capped(verdict.clashes, lambda clash: _clash(clash, mechanism, has_range), "overlap"),
        *_capped(verdict.undecided, _undecided, "are undecided"),
        *([_outside(verdict.strays, mechanism)] if verdict.strays else []),
        *_capped(verdict.near_misses, lambda gap: _near_miss(gap, mechanism), "come too near"),
        *_capped(verdict.touches, lambda touch: _may_touch(touch, mechanism), "may touch", TOUCHES_SHOWN),
    ]


def _capped(items: Sequence[Item], word: Callable[[Item], Finding], predicate: str, most: int = SHOWN) -> list[Finding]:
    if len(items) <= most + 1:
        return [word(item) for item in items]
    shown = [word(item) for item in items[:most]]
    message = f"{len(items) - most} more pairs {predicate}."
    return [*shown, Finding(shown[0].level, shown[0].code, message, "The report lists them all, under `interference`.")]


def _clash(clash: Clash, mechanism: Mechanism | None, has_range: bool) -> Finding:
    message = f"{_parts(clash.parts)} overlap by {_figure(clash.volume, 'mm³')} at {_place(clash.at)}"
    if mechanism is None or clash.input is None:
        return error("clash", f"{message}.", "Move or trim one of them.")
    text = mechanism.input_text
    if clash.interval == mechanism.span:
        return error("clash", f"{message}, through the whole motion.", "Move or trim one of them.")
    ranges = listing(f"from {text(low)} to {text(high)}" for low, high in sorted(clash.intervals))
    remedy = "Move or trim one of them" + (", or keep task.range clear of these inputs." if has_range else ".")
    return error("clash", f"{message} when the input is {text(clash.input)}. They clash {ranges}.", remedy)


def _undecided(pair: Undecided) -> Finding:
    message = f"Could not decide whether {_parts(pair.parts)} clash: {pair.reason}."
    gap = units.length(SAFE_GAP, ".2g")
    return error("undecided", message, f"Look at them in a CAD system, or leave a gap of {gap} between them.")


def _outside(strays: Sequence[Stray], mechanism: Mechanism | None) -> Finding:
    worst, others = strays[0], len(strays) - 1
    when = f" when the input is {mechanism.input_text(worst.input)}" if mechanism and worst.input is not None else ""
    message = (
        f"'{worst.part}' leaves require.within: it passes the side {worst.axis} = {units.length(worst.limit)} "
        f"by {_figure(worst.depth)}{when}."
    )
    more = f" So {'does 1 other part' if others == 1 else f'do {others} other parts'}." if others else ""
    return error("outside-box", message + more, "Make the box larger, or the parts smaller with [fabrication].")


def _near_miss(gap: Gap, mechanism: Mechanism | None) -> Finding:
    when = f" when the input is {mechanism.input_text(gap.input)}" if mechanism and gap.input is not None else ""
    message = f"{_parts(gap.parts)} come within {_figure(round(gap.clearance, 3))} at {_place(gap.at)}{when}."
    return warning("near-miss", message)


def _may_touch(touch: Touch, mechanism: Mechanism | None) -> Finding:
    gap = touch.gap
    when = f" when the input is {mechanism.input_text(gap.input)}" if mechanism and gap.input is not None else ""
    causes = {"the play in the joints": touch.play, "the tilt of a loaded pin": touch.sway}
    amounts = [f"{cause} ({_figure(amount)})" for cause, amount in causes.items() if amount > NOTABLE]
    message = (
        f"{_parts(gap.parts)} may touch. They are {_figure(gap.clearance)} apart at {_place(gap.at)}{when}, "
        f"and {listing(amounts)} can close that gap."
    )
    closer = 'a smaller fabrication.clearance or fabrication.process = "machine"'
    cure = "Move them further apart" if touch.play > touch.sway else "Use thicker parts or a larger pin"
    return warning("may-touch", message, f"{cure}, or get closer fits with {closer}.")


def _parts(names: tuple[str, str]) -> str:
    return f"'{names[0]}' and '{names[1]}'"


def _figure(value: float, unit: str = "mm") -> str:
    return units.quantity(value, unit, ".0f" if value >= 100 and units.current() == "mm" else ".3g")


def _place(at: Vec) -> str:
    return units.place(at, 1)
