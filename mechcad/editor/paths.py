"""The paths of a sketch's points and joints. They need none of a solve's checks, so they can keep up with the mouse."""

from typing import Any

import numpy as np

from mechcad import units
from mechcad.design import Design
from mechcad.design.linkage import LinkageTask
from mechcad.export.viewing.page.markup import packed
from mechcad.geometry import TURN, Array, carry, flat
from mechcad.kinematics import mover_for
from mechcad.kinematics.motion import Mover
from mechcad.kinematics.planar.batch import Batch
from mechcad.kinematics.planar.groups import split_into_dyads
from mechcad.kinematics.sketch import fit_sketch
from mechcad.mechanism import Mechanism

SAMPLES = 181
SHORT_OF_DEAD = 0.999  # of the way to a dead point
CLEAR = np.radians(3)  # above this transmission angle, no dead point or change point hides between two samples
Paths = dict[str, Any]


@units.in_own_units
def sketch_paths(design: Design) -> Paths | None:
    """Raises NoAnswer if the sketch cannot move."""
    task = design.task
    if not isinstance(task, LinkageTask):
        return None
    mechanism = fit_sketch(task.sketch(), task.pair_lengths())
    return _free_paths(mechanism) or paths_of(mover_for(mechanism))


def paths_of(mover: Mover) -> Paths:
    """Over its range, as far as it can go."""
    mechanism, reach = mover.mechanism, mover.reach
    endless = mechanism.size / 2 if mechanism.input_unit == "mm" else TURN
    span = mechanism.range or ((0, reach.period) if reach.period else (-endless, endless))
    low, high = np.clip(span, *np.multiply(reach.limits, SHORT_OF_DEAD))
    poses = dict(zip(mechanism.links, mover.poses(np.linspace(low, high, SAMPLES)).swapaxes(0, 1), strict=True))
    return {
        "points": [packed(carry(poses[point.link], point.at)) for point in mechanism.points.values()],
        "joints": [packed(carry(poses[joint.links[-1]], joint.at)) for joint in mechanism.joints.values()],
    }


def _free_paths(mechanism: Mechanism) -> Paths | None:
    """The same paths without a mover's scan for dead points. None unless the linkage runs well clear of any."""
    joints, points, driven = mechanism.joints, mechanism.points, mechanism.joints[mechanism.input]
    low, high = mechanism.range or (0, TURN)
    is_flat = mechanism.plane is not None and mechanism.plane[2, 2] == 1
    is_sampled = low <= 0 <= high and (mechanism.range if driven.slides else high - low <= TURN)
    if not (is_flat and is_sampled and split_into_dyads(mechanism)):
        return None
    places = {name: own.at for name, own in joints.items()} | {name: own.at for name, own in points.items()}
    along = {name: flat([joint.axis]) for name, joint in joints.items() if joint.slides}
    batch = Batch(mechanism, {name: flat([at]) for name, at in places.items()}, along)
    with np.errstate(all="ignore"):
        sweep = batch.moved(np.linspace(low, high, SAMPLES) * (1 if driven.slides else np.sign(driven.axis[2])))
        if not (sweep.transmission > CLEAR).all():
            return None

    def path(name: str) -> Array:
        trace = sweep.trace(name)
        return np.column_stack([trace.real, trace.imag, np.full(SAMPLES, places[name][2])])

    return {"points": [packed(path(name)) for name in points], "joints": [packed(path(name)) for name in joints]}
