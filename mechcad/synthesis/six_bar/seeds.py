"""Exact six-bars to start from: the four-point roots of many free choices, bent to meet any further points."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mechcad.design import Design
from mechcad.geometry import Array
from mechcad.kinematics.jet import cross
from mechcad.kinematics.planar.stephenson import path_normal
from mechcad.synthesis.descent import Equations
from mechcad.synthesis.limits import Measured
from mechcad.synthesis.search import DISTINCT, GENTLE, distinct, limited_cost, near_gaps
from mechcad.synthesis.six_bar.chain import Chain
from mechcad.synthesis.six_bar.loops import Loops, drive_roots, guide_roots
from mechcad.synthesis.six_bar.preferences import COMFORTABLE, MOST_SWING, free_timing, proportions

DRAWS, BENT, DRIVES, GUIDES, PAIRS = 16_000, 1200, 60, 200, 1600
WIDER = 5  # times as many are kept when smoothness cannot pick them out


def seeds(design: Design, chain: Chain, rng: np.random.Generator, onward: bool) -> Array:
    """Promising drives and guides, found apart and then paired at random: [n, variable].

    `onward` favours those that take P smoothly from point to point. Without it, P may turn back or loop on its way.
    """
    target = chain.target
    chosen = np.linspace(0, len(target.steps), 4).round().astype(int)[1:] - 1
    steps, progress = target.steps[chosen], target.progress[1:][chosen]

    def turns(given: Array, swing: float, smooth: bool = onward) -> Array:
        """A link's turns at the chosen points, except where they are given: a smooth run, or one that follows P."""
        run, bend = swing * rng.standard_normal((2, DRAWS, 1))
        noise = 0.1 * swing * rng.standard_normal((DRAWS, 3)) * rng.random((DRAWS, 1))
        drawn = progress * (run + 1.2 * bend * (1 - progress)) if smooth else run * steps.real + bend * steps.imag
        drawn += noise if smooth else 4 * noise
        return np.where(np.isnan(given[chosen]), drawn, given[chosen])

    drive, guide = chain.drive, chain.guide
    alpha = turns(drive.turns, 2.2, True)
    if not onward and target.inputs is None:
        alpha = np.sort(rng.uniform(0, MOST_SWING, alpha.shape)) * np.sign(alpha[:, -1:])
    drives = drive_roots(steps, alpha, turns(drive.other_turns[0], 0.9)[:, 0])
    drives = np.vstack([drives, _stiff_drives(steps, alpha[:BENT], rng)])
    phi, beta, psi = (turns(given, 1.1) for given in (guide.other_turns[0], guide.turns, guide.other_turns[1]))
    guides = guide_roots(steps, phi, beta[:, 0], psi[:, 0])
    most = 1 if onward else WIDER
    drives = _best(chain, drive, drives, chosen, partial(_drive_cost, design, chain, onward), most * DRIVES)
    guides = _best(chain, guide, guides, chosen, partial(_guide_cost, design, chain, onward), most * GUIDES)
    pairs = rng.permutation(np.argwhere(_may_pair(chain, drives, guides)))[: most * PAIRS]
    return np.hstack([drives[pairs[:, 0]], guides[pairs[:, 1]]])


def _may_pair(chain: Chain, drives: Array, guides: Array) -> Array:
    """[drive, guide]: the rod must keep to one side of the path's normal, or it passes a dead point."""
    rod, (arms, rockers) = chain.drive.positions(drives)[1], chain.guide.positions(guides)
    leans = cross(rod, path_normal(arms.swapaxes(0, 1), rockers.swapaxes(0, 1))) > 0
    return (leans == leans[..., :1]).all(-1)


def _stiff_drives(steps: Array, alpha: Array, rng: np.random.Generator) -> Array:
    """Crank and rod turning nearly as one. For points timed evenly round a circle, the determinant misses these."""
    swept = np.exp(1j * alpha) - 1
    reach = (swept.conj() @ steps) / (abs(swept) ** 2).sum(-1)
    crank = reach * (0.5 + rng.standard_normal((len(alpha), 2)) @ [1, 1j])
    return Loops.rows([crank, reach - crank], alpha)


def _best(chain: Chain, loops: Loops, roots: Array, chosen: Array, cost: Callable[[Array], Array], most: int) -> Array:
    """Gives four-point roots their turns at the other points, makes the best exact there, and keeps distinct ones."""
    roots = roots[abs(roots[:, :-3]).max(-1) < 30]
    progress = chain.target.progress[1:]
    knots = np.vander(progress[chosen], 4)[:, :3]
    turns = roots[:, -3:] @ np.linalg.solve(knots.T, np.vander(progress, 4)[:, :3].T)
    rows = np.hstack([roots[:, :-3], np.where(np.isnan(loops.turns), turns, loops.turns)])
    lengths = abs(loops.positions(rows)[1])
    misses = ((lengths - lengths[..., :1]) ** 2).sum(axis=(1, 2))
    rows = Equations(loops.equations).project(rows[np.argsort(cost(rows) + 200 * misses, kind="stable")[:BENT]])
    costs = cost(rows)
    rows = rows[np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()]]
    return rows[distinct(rows, DISTINCT, most)]


def _drive_cost(design: Design, chain: Chain, onward: bool, rows: Array) -> Array:
    """The rod should lie along the path, and the crank should push P onward at every point."""
    crank, rod = (vectors[:, 0] for vectors in chain.drive.positions(rows))
    turns = chain.drive.split(rows)[2]
    along = (rod.conj() * chain.target.headings).real / abs(rod)
    along *= np.sign(along.sum(-1, keepdims=True))
    push = cross(crank, rod) / abs(crank * rod) * np.sign(turns[:, -1:] * (rod[:, :1] / chain.target.headings[0]).real)
    lengths = abs(np.hstack([crank[:, :1], rod[:, :1]]))
    faults = [3 * (np.sin(COMFORTABLE) - along), 0.3 * (1 - along), -2 * push] if onward else []
    if chain.target.inputs is None:
        faults.append(free_timing(chain.drive, rows))
    return _part_cost(design, chain, -crank[:, :1] - rod[:, :1], -rod[:, :1], lengths, faults)


def _guide_cost(design: Design, chain: Chain, onward: bool, rows: Array) -> Array:
    """The coupler curve should pass each point heading for the next."""
    arms, rockers = chain.guide.positions(rows)
    normal = path_normal(arms.swapaxes(0, 1), rockers.swapaxes(0, 1))
    heading = 1j * normal / (abs(normal) * chain.target.headings)
    heading *= np.sign(heading.real.sum(-1, keepdims=True))
    arms, rockers = arms[..., 0], rockers[..., 0]
    lengths = abs(np.hstack([arms, rockers, np.diff(arms)]))
    smooth = abs(heading - 1) if onward else abs(heading.imag)
    faults = [(8 if chain.target.straight else 1.5 if onward else 0.5) * smooth]
    faults.append(proportions(design, chain.target, abs(np.diff(arms + rockers))))
    return _part_cost(design, chain, -arms - rockers, -arms, lengths, faults)


def _part_cost(design: Design, chain: Chain, fixed: Array, moving: Array, lengths: Array, faults: list[Array]) -> Array:
    """For the drive, whose pivot is the first of `choose.near`, or for the guide, whose two follow."""
    target = chain.target
    found: Measured = {"fixed": target.world(fixed), "moving": target.world(moving), "lengths": lengths * target.size}
    gaps = near_gaps(design, found["fixed"], first=fixed.shape[-1] - 1)
    faults.append(0.4 * proportions(design, target, lengths))
    return limited_cost(design, target.size, found, faults, GENTLE, near=gaps).total
