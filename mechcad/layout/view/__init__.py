"""The standard view of a mechanism. The layouts work in it, so one machine always gets the same parts.

A user may draw a machine turned, mirrored or at another input, and list its joints in any order. The standard view
takes all of that from the machine itself. A machine offers a few starts (`course.py`) and a few sets of axes
(`axes.py`). The pair that gives the least coordinates is taken, and those coordinates settle the order (`order.py`).
"""

from dataclasses import dataclass, replace

import numpy as np

from mechcad.geometry import Array, Z, inverse, unit, vec
from mechcad.kinematics import mover_for
from mechcad.kinematics.motion import Motion, Mover
from mechcad.layout.brief import Brief, KeepOut
from mechcad.layout.parts import Layout
from mechcad.layout.view.axes import axes_to_try, coordinates, with_origin
from mechcad.layout.view.course import Course, courses_to_try
from mechcad.layout.view.order import in_standard_order
from mechcad.layout.view.posing import posed, with_carriages
from mechcad.layout.view.restoring import restored
from mechcad.mechanism import GROUND, OBSTACLES, Joint, Mechanism

DRAWING_NOISE = 0.002  # mm that a length may gain when a turned drawing's numbers are rounded
# Rounding takes away the noise of the change of view, so that every view breaks a tie in the same way.
_PLACE_DIGITS = 8
_DIRECTION_DIGITS = 11
_LEAST_COMPONENT = 1e-3  # of an axis: a smaller one does not settle which way it points


@dataclass(frozen=True, eq=False)
class View:
    """`mechanism` and the solids of `brief` are in the standard view. `mover` and `brief.within` are the user's.

    `homes` takes each link from its standard place to the user's reference position. All of them may mirror.
    """

    mechanism: Mechanism
    brief: Brief
    mover: Mover
    course: Course
    homes: dict[str, Array]

    @property
    def axes(self) -> Array:
        """Takes the standard coordinates to the user's."""
        return self.homes[GROUND]

    def poses(self, inputs: Array) -> Array:
        """[setting, sample, link, 4, 4], from the standard position. The `inputs` are the user's."""
        drawn = self.mover.mechanism
        movers = [self.mover, *(mover_for(drawn.in_setting(name)) for name in drawn.settings)]
        return np.stack([self._seen(mover.poses(inputs)) for mover in movers])

    def motion(self, inputs: Array) -> Motion:
        """In the first setting."""
        drawn = self.mover.motion(inputs)
        return Motion(self.mechanism, inputs, *map(self._seen, (drawn.poses, drawn.velocities, drawn.accelerations)))

    def restored(self, layout: Layout) -> Layout:
        """A layout of this view, as the user drew the machine."""
        return restored(layout, self.homes)

    def _seen(self, matrices: Array) -> Array:
        """Poses or their derivatives, [sample, link, 4, 4]."""
        links = self.mechanism.links
        columns = [self.mover.mechanism.links.index(link) for link in links]
        seen = inverse(self.axes) @ matrices[:, columns] @ np.array([self.homes[link] for link in links])
        scales = 10.0 ** np.array([_DIRECTION_DIGITS] * 3 + [_PLACE_DIGITS])
        return np.rint(seen * scales) / scales + 0.0


def standard_view(mover: Mover, brief: Brief) -> View:
    drawn, courses = mover.mechanism, courses_to_try(mover)
    options = []
    for course, stack in zip(courses, mover.poses([course.reference for course in courses]), strict=True):
        poses = dict(zip(drawn.links, stack, strict=True))
        mechanism = posed(drawn, poses)
        for axes in axes_to_try(mechanism, brief):
            options.append((coordinates(mechanism, axes), course, poses, mechanism, axes))
    _, course, poses, mechanism, axes = min(options, key=lambda option: option[0])
    mechanism = in_standard_order(mechanism, axes, brief.cylinders)
    axes = with_origin(axes, mechanism)
    mechanism = with_carriages(mechanism, drawn, poses, brief.cylinders)
    homes = {link: np.linalg.solve(pose, axes) for link, pose in poses.items()}
    solids = tuple(_solid_seen(solid, homes) for solid in brief.keep_outs)
    standard = _tidied(mechanism.transformed(inverse(axes)), is_planar=drawn.plane is not None)
    return View(standard, replace(brief, keep_outs=solids), mover, course, homes)


def _solid_seen(solid: KeepOut, homes: dict[str, Array]) -> KeepOut:
    home = homes[GROUND if solid.link == OBSTACLES else solid.link]
    vertices = (solid.vertices - home[:3, 3]) @ home[:3, :3]
    triangles = solid.triangles[:, ::-1] if np.linalg.det(home) < 0 else solid.triangles
    return replace(solid, vertices=vertices.round(_PLACE_DIGITS), triangles=np.ascontiguousarray(triangles))


def _tidied(mechanism: Mechanism, is_planar: bool) -> Mechanism:
    """Rounded, and with each axis pointing one agreed way. The parts do not care which way a joint's value counts."""

    def place(at: tuple[float, ...]) -> tuple[float, float, float]:
        return vec([round(value, _PLACE_DIGITS) + 0.0 for value in (at[:2] if is_planar else at)])

    def axis(joint: Joint) -> tuple[float, float, float]:
        if not joint.has_axis or (is_planar and not joint.slides):
            return Z
        way = np.sign(next(part for part in joint.axis[::-1] if abs(part) > _LEAST_COMPONENT))
        return vec(unit(way * np.round(joint.axis, _DIRECTION_DIGITS)) + 0.0)

    return replace(
        mechanism,
        joints={name: replace(joint, at=place(joint.at), axis=axis(joint)) for name, joint in mechanism.joints.items()},
        points={name: replace(point, at=place(point.at)) for name, point in mechanism.points.items()},
        settings={name: replace(setting, at=place(setting.at)) for name, setting in mechanism.settings.items()},
        range=None,
    )
