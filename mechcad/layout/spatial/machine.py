"""The steps of the spatial layout in order: choose sizes, search for an arrangement, then make its parts."""

from collections.abc import Iterator

import numpy as np

from mechcad import units
from mechcad.findings import Finding, InputError, NoAnswer, error, warning
from mechcad.geometry import Array
from mechcad.kinematics.motion import Motion, Mover
from mechcad.layout.brief import Brief
from mechcad.layout.parts import Layout
from mechcad.layout.spatial.arrangement import Arrangement, Arranger, Choices
from mechcad.layout.spatial.ball_parts import fit_out_ball
from mechcad.layout.spatial.balls import PlacedBall
from mechcad.layout.spatial.blocks import Conflict, Kind
from mechcad.layout.spatial.frame import fit_out_frame
from mechcad.layout.spatial.gauge import Gauge, gauges
from mechcad.layout.spatial.kit import Kit
from mechcad.layout.spatial.pads import fit_out_pad
from mechcad.layout.spatial.pieces import make_pieces
from mechcad.layout.spatial.search import SLACK, Search, Trial, is_hopeless
from mechcad.layout.spatial.shaft_parts import fit_out_shaft
from mechcad.layout.spatial.shafts import PlacedShaft
from mechcad.layout.spatial.site import site_of
from mechcad.layout.spatial.structure import structure_of
from mechcad.layout.spatial.struts import PlacedStrut, fit_out_strut
from mechcad.layout.view import View, standard_view
from mechcad.mechanism import GROUND, Mechanism

_SAMPLES = 721
_ROUNDS_ON_SITE = 3


def lay_out_spatial(mover: Mover, brief: Brief) -> Layout:
    """Raises NoAnswer if a ball tilts too far, or if no arrangement is found in which the links clear each other."""
    _check_drive(brief, mover.mechanism)
    view = standard_view(mover, brief)
    return view.restored(_arranged(view))


def _arranged(view: View) -> Layout:
    mechanism, brief, motion = view.mechanism, view.brief, view.motion(_inputs(view))
    points = [name for name, point in mechanism.points.items() if point.link != GROUND]
    options = gauges(brief, mechanism.longest_link)
    site = site_of(view, _size(motion))
    failures: list[tuple[Trial, Gauge]] = []
    for gauge in options:
        if failures and gauge is not options[-1] and site and is_hopeless(failures[-1][0], gauge.pin):
            continue
        try:
            best, points = _open_ground(motion, gauge, points, brief, rounds=2 if gauge is options[-1] else 1)
        except NoAnswer as refusal:
            if refusal.findings[0].code == "strut-too-long" and gauge is not options[-1]:
                continue
            raise
        if site and not best.conflicts:
            best = _on_site(Search(Arranger(motion, gauge, points, brief.cylinders, site), motion.poses), best.choices)
        if not best.conflicts:
            return _layout(best.arrangement, gauge, mechanism, brief)
        failures.append((best, gauge))
    # The boxes round the user's solids hold some air, so the exact check of the solids may yet find these clear.
    for trial, gauge in failures:
        if all(_is_doubtful(conflict, gauge) for conflict in trial.conflicts):
            return _layout(trial.arrangement, gauge, mechanism, brief)
    raise NoAnswer(_no_room(best.conflicts, motion, gauge))


def _open_ground(motion: Motion, gauge: Gauge, points: list[str], brief: Brief, rounds: int) -> tuple[Trial, list[str]]:
    """The best arrangement with nothing round it, and the points that it has room to carry."""
    while True:
        best = Search(Arranger(motion, gauge, points, brief.cylinders), motion.poses).run(rounds)
        if not (best.conflicts and points):
            return best, points
        # A point may lie inside a joint, or in another link's way.
        clashing = [block.stack for conflict in best.conflicts for block in conflict[:2]]
        kept = [name for name in points if best.arrangement.joints[name].hubs[0].stack not in clashing]
        points = kept if len(kept) < len(points) else []


def _on_site(search: Search, usual: Choices) -> Trial:
    """The usual arrangement stays if it fits, since the user has modelled their own solids round it."""
    usual += (0,) * (len(search.arranger.freedoms) - len(usual))
    kept = search.prove(usual)
    return min(kept, search.run(_ROUNDS_ON_SITE, [usual]), key=_trouble) if kept.conflicts else kept


def _trouble(trial: Trial) -> float:
    return trial.score - trial.arrangement.cost


def _is_doubtful(conflict: Conflict, gauge: Gauge) -> bool:
    kinds, moving = {conflict.first.kind, conflict.second.kind}, conflict.first.link != conflict.second.link
    return Kind.ROUND_USERS in kinds or (Kind.USERS in kinds and moving and conflict.depth < SLACK * gauge.margin)


def _check_drive(brief: Brief, mechanism: Mechanism) -> None:
    drive, name = brief.fabrication.drive, mechanism.input
    if drive in ("stepper", "servo") and mechanism.joints[name].type != "revolute":
        message = f"fabrication.drive: a {drive} turns a shaft, but the input {name} is {mechanism.joints[name].type}."
        raise InputError(error("wrong-drive", message, 'Use "handle", "motor" or "none".'))
    if drive == "actuator":
        message = "fabrication.drive: an actuator's eyes turn in one plane, so it cannot drive a spatial mechanism."
        raise InputError(error("wrong-drive", message, 'Use "handle", "motor" or "none".'))


def _inputs(view: View) -> Array:
    """They crowd toward the ends of the range, where a dead point makes links fly."""
    even = np.linspace(0, 1, _SAMPLES)
    return view.course.inputs(even if view.mover.reach.period else (1 - np.cos(np.pi * even)) / 2)


def _size(motion: Motion) -> float:
    """The greatest distance between two places that joints pass through."""
    paths = np.concatenate([motion.trace(name)[0, ::24] for name in motion.mechanism.joints])
    return float(np.linalg.norm(paths[:, None] - paths, axis=-1).max()) or 1.0


def _layout(arrangement: Arrangement, gauge: Gauge, mechanism: Mechanism, brief: Brief) -> Layout:
    """The chain is put together loose and then screwed down; the balls, which close it most easily, come last."""
    kit, joints = Kit(gauge), arrangement.joints
    for name in mechanism.joints:
        if isinstance(joint := joints[name], PlacedShaft):
            fit_out_shaft(kit, name, joint)
    fit_out_frame(kit, arrangement.posts, arrangement.floor, arrangement.base(gauge))
    for name in mechanism.joints:
        if isinstance(joint := joints[name], PlacedStrut):
            fit_out_strut(kit, name, joint)
    for name in mechanism.joints:
        if isinstance(joint := joints[name], PlacedBall):
            fit_out_ball(kit, name, joint)
    for name in mechanism.points:
        if name in joints:
            fit_out_pad(kit, name, joints[name])
    pieces = make_pieces(kit, arrangement.blocks)
    return Layout(
        gauge.sizes,
        (*pieces.values(), *kit.instances),
        kit.steps(pieces),
        tuple(_warnings(arrangement, gauge, mechanism, brief)),
        structure=structure_of(arrangement, kit, pieces),
        gap=gauge.margin,
    )


def _warnings(arrangement: Arrangement, gauge: Gauge, mechanism: Mechanism, brief: Brief) -> Iterator[Finding]:
    if brief.fabrication.same_layer:
        yield warning("no-layers", "fabrication.same_layer has no effect: a spatial mechanism has no layers.")
    if gauge.drive == "motor" and mechanism.joints[mechanism.input].slides:
        message = f"The input {mechanism.input} slides, so it has no shaft for a motor."
        yield warning("sliding-input", message, f"Drive its sleeve by the M{gauge.thread:g} hole between the rods.")
    for name, point in mechanism.points.items():
        if point.link != GROUND and name not in arrangement.joints:
            message = f"There is no room for a pad at point {name}, so '{point.link}' does not reach it."
            yield warning("point-not-carried", message, "Move the point clear of the joints and of the other links.")


def _no_room(conflicts: list[Conflict], motion: Motion, gauge: Gauge) -> Finding:
    """Names what the user can change, if any of that is in the way."""
    conflict = max(conflicts, key=lambda conflict: (conflict.second.kind >= Kind.USERS, conflict.depth))
    first, second, depth, sample = conflict
    when = "" if first.link == second.link else f" at input {motion.mechanism.input_text(motion.inputs[sample])}"
    even = f"even with a {units.stock(gauge.pin)} pin"
    lack = units.length(depth, ".1f")
    if second.kind == Kind.LIMIT:
        message = f"No way was found to keep the parts inside require.within, {even}. "
        message += f"At best, {first.label} passes {second.label.removesuffix(' of require.within')} by {lack}{when}."
        return error("outside-box", message, "Make the box larger on that side, or the design smaller.")
    goal, remedy = "keep the parts clear of each other", "Scale the design up, ask for less motion"
    if second.kind >= Kind.USERS:
        goal, remedy = f"lead the parts round {second.label}", "Move or trim it, ask for less motion"
    message = (
        f"No way was found to {goal}, {even}. At best, {first.label} and {second.label} lack {lack} of room{when}."
    )
    return error("no-room", message, f"{remedy}, set a smaller fabrication.pin, or try any other candidate.")
