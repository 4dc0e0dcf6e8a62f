"""The two checks: of an assembly as it stands, and through its motion."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from mechcad.cad.assembly import Body
from mechcad.findings import Progress
from mechcad.geometry import carry, vec
from mechcad.interference.clearance import Stacked, with_clearances
from mechcad.interference.collision import find_clash
from mechcad.interference.confines import Box, find_strays
from mechcad.interference.overlap import Undecidable
from mechcad.interference.scene import MovingScene, Pair, Scene
from mechcad.interference.standing import with_standing_gaps
from mechcad.interference.touching import with_touches
from mechcad.interference.verdict import Clash, Undecided, Verdict
from mechcad.interference.workers import run_jobs
from mechcad.kinematics.motion import Mover
from mechcad.mechanics.looseness import Looseness

AnyScene = TypeVar("AnyScene", bound=Scene)


def check_motion(
    bodies: Sequence[Body],
    mover: Mover,
    *,
    clearance: float = 0.0,
    progress: Progress | None = None,
    workers: int | None = None,
    within: Box | None = None,
    confined: Sequence[int] = (),
    loose: Looseness | None = None,
    stacked: Stacked | None = None,
) -> Verdict:
    """Checks every pair at every input in the mechanism's range. Pairs nearer than `clearance` are near misses.

    The bodies whose indices are `confined` must stay `within` a box. With `loose`, it also finds the gaps that could
    close. `stacked` says whether two bodies are held apart on one pin.
    """
    scene = MovingScene(bodies, mover)
    if scene.timeline.lost is not None:
        reason = f"the motion jumps near input {mover.mechanism.input_text(scene.timeline.lost)}"
        return Verdict(len(bodies), undecided=(Undecided(("the moving parts", "each other"), reason),))
    verdict, unclear = _decide_all(find_clash, scene, progress, workers)
    verdict = replace(verdict, strays=find_strays(scene, within, confined) if within else ())
    verdict = with_clearances(verdict, scene, unclear, clearance, stacked)
    return with_touches(verdict, scene, unclear, loose) if loose else verdict


def check_static(
    bodies: Sequence[Body], *, clearance: float = 0.0, progress: Progress | None = None, workers: int | None = None
) -> Verdict:
    """Checks every pair where it stands. Parts that touch are fits; others nearer than `clearance` are near misses."""
    scene = Scene(bodies)
    verdict, unclear = _decide_all(_standing_clash, scene, progress, workers)
    return with_standing_gaps(verdict, scene, unclear, clearance)


def _decide_all(
    find: Callable[[AnyScene, Pair], Clash | None], scene: AnyScene, progress: Progress | None, workers: int | None
) -> tuple[Verdict, set[Pair]]:
    """The clashes, largest first, and the pairs that are not clear."""
    pairs = [pair for pair, _ in scene.pairs_within(0.0)]
    outcomes = run_jobs(partial(_decide, find, scene), pairs, progress, workers)
    clashes = sorted((found for found in outcomes if isinstance(found, Clash)), key=lambda clash: -clash.volume)
    undecided = tuple(found for found in outcomes if isinstance(found, Undecided))
    unclear = {pair for pair, found in zip(pairs, outcomes, strict=True) if found}
    return Verdict(len(scene.bodies), tuple(clashes), undecided), unclear


def _decide(find: Callable[[AnyScene, Pair], Clash | None], scene: AnyScene, pair: Pair) -> Clash | Undecided | None:
    try:
        return find(scene, pair)
    except Undecidable as reason:
        return Undecided(scene.names(pair), str(reason))


def _standing_clash(scene: Scene, pair: Pair) -> Clash | None:
    overlap = scene.overlap(pair, scene.placement(pair))
    if overlap is None:
        return None
    return Clash(scene.names(pair), overlap.volume, vec(carry(scene.bodies[pair[0]].placement, overlap.at)))
