"""Runs one method and verifies what it proposes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechcad import units
from mechcad.design import Design
from mechcad.design.loads import ByInput
from mechcad.findings import Finding, InputError, NoAnswer, error, has_error, listing, warning
from mechcad.mechanics.load_case import for_input
from mechcad.synthesis.limits import limits_of
from mechcad.synthesis.measuring import joint_room
from mechcad.synthesis.proposal import Proposals
from mechcad.synthesis.verify import POOR_TRANSMISSION, Candidate, Measurer, verify
from mechcad.synthesis.winding import OTHER_WAY

Method = Callable[[Design], Proposals]
PART_ROOM = 0.8  # link widths from a joint to the wall of `within`, so that its parts fit too
AIM_UNDER = 0.97  # of a limit that the search underrated
NOTABLE_MISS = 0.005  # of the task's size
MUCH_CLOSER = 0.5
LOOSE_TRANSMISSION = np.radians(1)
LOOSE_EFFORT = 0.4  # of the usual search


@dataclass(frozen=True)
class Solution:
    """`best` is the index of the candidate that `choose.by` prefers. With no candidate, `findings` says why."""

    candidates: tuple[Candidate, ...] = ()
    rejected: tuple[Candidate, ...] = ()
    findings: tuple[Finding, ...] = ()
    best: int = 0


def solved(design: Design, method: Method, measure: Measurer) -> Solution:
    """A search only estimates play and effort, and sees joints but no parts, so it may be given tighter bounds."""
    aim = _with_room_for_parts(design)
    solution, failed = _attempt(design, aim, method, measure)
    if not solution.candidates and aim is not design:
        aim = design
        solution, failed = _attempt(design, aim, method, measure)
    if not solution.candidates and not solution.rejected and (bounds := _corrected_bounds(design, failed)):
        second = _attempt(design, changed(aim, "require", **bounds), method, measure)[0]
        solution = second if second.candidates else solution
    return solution


def _attempt(design: Design, aim: Design, method: Method, measure: Measurer) -> tuple[Solution, list[Candidate]]:
    """Searches for `aim` and verifies for `design`. Also returns the candidates that fail."""
    try:
        with np.errstate(all="ignore"):  # a trial linkage that cannot close gives NaN, and is dropped
            proposals = method(aim)
    except NoAnswer as refusal:
        return Solution(findings=refusal.findings), []
    verified: list[Candidate] = []
    unfit: list[NoAnswer | InputError] = []
    for proposal in proposals.ranked:
        try:
            verified.append(verify(design, proposal, measure))
        except (NoAnswer, InputError) as fault:  # it cannot move, or lacks a link that a load names
            unfit.append(fault)
    if unfit and not verified and isinstance(unfit[0], InputError):
        raise unfit[0]
    if not design.choose.near:
        verified.sort(key=lambda candidate: candidate.has(OTHER_WAY))
    passed, failed = (tuple(each for each in verified if each.ok == ok) for ok in (True, False))
    reasons = () if passed else _why_none(failed, unfit[0].findings if unfit else (), has_error(proposals.findings))
    return Solution(passed, failed if proposals.every_root else (), (*proposals.findings, *reasons)), list(failed)


def _why_none(failed: tuple[Candidate, ...], immobile: tuple[Finding, ...], introduced: bool) -> tuple[Finding, ...]:
    if not failed:
        return immobile or (error("no-solution", "No mechanism meets this task.", "Change the task a little."),)
    faults = min(([f for f in candidate.findings if f.level == "error"] for candidate in failed), key=len)
    if len(failed) == 1 or introduced:
        return tuple(faults)
    return error("no-solution", f"All {len(failed)} mechanisms found fail. The nearest fails as follows."), *faults


def changed(design: Design, table: str, **keys: Any) -> Design:
    return design.model_copy(update={table: getattr(design, table).model_copy(update=keys)})


def _with_room_for_parts(design: Design) -> Design:
    if not design.require.within or design.task.is_sketch:
        return design
    low, high = np.array(design.require.within)[:, :2]
    room = np.minimum(PART_ROOM * joint_room(design, max(high - low) / 2), (high - low) / 4)
    return changed(design, "require", within=(tuple(low + room), tuple(high - room)))


def _corrected_bounds(design: Design, failed: list[Candidate]) -> dict[str, Any]:
    """Bounds that are lower by as much as the best failures went over them."""
    require, bounds = design.require, dict[str, Any]()
    plays = [each.play / require.max_play for each in failed if require.max_play and each.play]
    if require.max_play and min(plays, default=0) > 1:
        bounds["max_play"] = require.max_play * AIM_UNDER / min(plays)
    if most := require.max_effort:
        over = min((c.peak_effort / for_input(most, c.mechanism, "") for c in failed if c.peak_effort), default=0)
        lower = (value and value * AIM_UNDER / max(over, 1) for value in (most.turning, most.sliding))
        bounds |= {"max_effort": ByInput(*lower)} if over > 1 else {}
    return bounds


def hidden_fit(design: Design, found: Solution, method: Method, measure: Measurer) -> Iterator[Finding]:
    """Searches once more without the limits. If that fits much more closely, names the limits that hide it."""
    task, require = design.task, design.require
    if not found.candidates or not task.has_near_fits or design.search.effort < 1:
        return
    fit = min((candidate.fit for candidate in found.candidates), key=lambda fit: fit.error)
    if len(fit.targets):
        size = float(np.hypot(*np.ptp(fit.targets[:, :2], axis=0)))
    else:
        mover = found.candidates[0].mover
        size = float(np.ptp(mover.motion(fit.inputs).value(str(mover.mechanism.output))[0]))
    keys: dict[str, Any] = {limit.key: None for limit in limits_of(require).values()}
    limited = keys.keys() - {"max_error"} or require.type or require.pins_only
    if fit.error < NOTABLE_MISS * size or design.choose.near or (task.fits_curve and not limited):
        return
    keys |= {"type": None, "pins_only": False, "min_transmission_angle": LOOSE_TRANSMISSION, "max_error": fit.error}
    loose = changed(changed(design, "require", **keys), "search", effort=LOOSE_EFFORT)
    closer, barred = _attempt(design, loose, method, measure)
    best = min((*closer.candidates, *barred), key=lambda each: (bool(each.defects), each.fit.error), default=None)
    if best is None or best.defects or best.fit.error > MUCH_CLOSER * fit.error:
        return
    faults = [finding for finding in best.findings if finding.level == "error"]
    blamed = [f"require.{key}" for key, _ in require if any(key.replace("_", "-") in f.code for f in faults)]
    errors = (units.amount(each.error, each.unit, ".2g") for each in (best.fit, fit))
    message, angle = "A linkage misses by only {}, not {},".format(*errors), np.degrees(best.min_transmission_angle)
    if blamed:
        reasons = " ".join(dict.fromkeys(next(f.message for f in faults if f.code == each.code) for each in faults))
        yield warning("closer-fit", f"{message} but it breaks {listing(blamed)}. {reasons}", "Relax that to get it.")
    elif best.ok and best.min_transmission_angle < POOR_TRANSMISSION and require.min_transmission_angle is None:
        yield warning(
            "closer-fit",
            f"{message} but its transmission angle is {angle:.1f} deg. "
            "Without require.min_transmission_angle, the search keeps to about 30 deg.",
            f"To get it, set require.min_transmission_angle = {max(int(angle), 1)}.",
        )
