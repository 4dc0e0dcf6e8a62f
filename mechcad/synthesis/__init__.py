"""Design -> verified candidate mechanisms. Each `kind` of task has a module of that name; see `proposal`."""

from dataclasses import replace
from functools import partial
from importlib import import_module
from types import ModuleType

from mechcad.design import Design
from mechcad.findings import warning
from mechcad.rounding import NO_MISS
from mechcad.synthesis.choice import best_index
from mechcad.synthesis.control import SearchControl
from mechcad.synthesis.solution import Solution, changed, hidden_fit, solved
from mechcad.synthesis.verify import POOR_TRANSMISSION
from mechcad.synthesis.winding import OTHER_WAY

__all__ = ["Solution", "find_candidates"]

NEAR_STEP = 0.05  # of a linkage's size: candidates this equally near to `choose.near` rank by their error
SHORT_SEARCH = 0.2  # of the usual effort


def find_candidates(design: Design, control: SearchControl | None = None) -> Solution:
    """The task's own method first. The search over chains follows where the design allows more links."""
    method = import_module(f"{__name__}.{design.task.kind.replace('-', '_')}")
    solution = Solution()
    if _has_own_method(design):
        solution = solved(_for_own_method(design), method.synthesise, method.measure)
    if _needs_chains(design, method, solution):
        search = partial(import_module(f"{__name__}.chain_search").synthesise, control=control or SearchControl())
        solution = _merged(design, solution, solved(design, search, method.measure))
    else:
        hidden = hidden_fit(design, solution, method.synthesise, method.measure)
        solution = replace(solution, findings=(*solution.findings, *hidden))
    pick, count = design.choose.pick, len(solution.candidates)
    if pick and pick <= count:
        return replace(solution, best=pick - 1)
    if pick and count:
        message = f"choose.pick is {pick}, but there is no such candidate, so choose.by picks one."
        stale = warning("no-such-candidate", message, "Remove choose.pick, or lower it.")
        solution = replace(solution, findings=(*solution.findings, stale))
    return replace(solution, best=best_index(design, solution.candidates))


def _has_own_method(design: Design) -> bool:
    return (design.require.link_count or 4) <= design.task.own_links or not design.task.opens_to_chains


def _for_own_method(design: Design) -> Design:
    """Beside longer chains, a path's four-bar is only there to compare with, so it gets a short search."""
    if not design.task.fits_curve or (design.require.link_count or design.require.max_links or 4) <= 4:
        return design
    return changed(design, "search", effort=SHORT_SEARCH * design.search.effort)


def _needs_chains(design: Design, method: ModuleType, own: Solution) -> bool:
    """More links buy nothing where a linkage that runs freely already does the task exactly."""
    if not _has_own_method(design):
        return True
    if design.task.chains_are_last_resort:
        return bool(method.needs_chains(design, own))
    if not design.task.opens_to_chains:
        return False
    most = design.require.link_count or design.require.max_links or 4
    settled = any(c.fit.error < NO_MISS and c.min_transmission_angle > POOR_TRANSMISSION for c in own.candidates)
    return most > 4 and not settled


def _merged(design: Design, own: Solution, chains: Solution) -> Solution:
    """The closest fit first, or the nearest to `choose.near`. Of the four-bars, the first and the best stay."""
    if not chains.candidates:
        if own.candidates or (own.findings and design.task.chains_are_last_resort):
            return own
        return replace(chains, rejected=own.rejected)
    few = [own.candidates[index] for index in sorted({0, best_index(design, own.candidates)}) if own.candidates]
    both = sorted([*few, *chains.candidates], key=lambda each: (each.has(OTHER_WAY), max(each.fit.error, NO_MISS)))
    if (near := design.choose.near) and not design.task.is_function:
        step = NEAR_STEP * both[0].size
        both.sort(key=lambda candidate: candidate.distance_from(near) // step)
    return Solution(tuple(both), own.rejected, chains.findings)
