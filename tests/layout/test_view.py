"""The standard view, and the way back from it."""

from dataclasses import replace

import numpy as np
import pytest

import mechcad
from mechcad import pipeline
from mechcad.cad.assembly import part_solids
from mechcad.catalogue.cylinders import ACTUATORS
from mechcad.design.fabrication import Fabrication
from mechcad.geometry import carry, rotation
from mechcad.kinematics import mover_for
from mechcad.layout import lay_out
from mechcad.layout.brief import Brief
from mechcad.layout.hardware.cylinders import cylinder_parts
from mechcad.layout.view import standard_view
from mechcad.layout.view.mirroring import mirrored_shape

TURN_AND_SHIFT = rotation((0, 0, 1), 2.1, (40, -15, 0))
MIRROR = np.diag([-1.0, 1, 1, 1])


def mechanism_of(template):
    return pipeline.solve(mechcad.load(template)).candidate.mechanism


def mirrored(mechanism):
    """Each shaft's axis is reversed, so that the same inputs give the mirrored motion."""
    image = mechanism.transformed(MIRROR)
    joints = {n: j if j.slides else replace(j, axis=tuple(np.negative(j.axis))) for n, j in image.joints.items()}
    return replace(image, joints=joints)


def listed_backward(mechanism):
    return replace(mechanism, joints=dict(reversed(mechanism.joints.items())))


@pytest.mark.parametrize("template", ["jansen", "quick-return", "scissor-lift", "cusp-adjustable", "rgcr", "ppgc"])
def test_every_view_has_one_standard_view(template):
    mechanism = mechanism_of(template)
    other = listed_backward(mirrored(mechanism).transformed(TURN_AND_SHIFT))
    first, second = (standard_view(mover_for(each), Brief()).mechanism for each in (mechanism, other))
    assert (other.size, other.longest_link) == pytest.approx((mechanism.size, mechanism.longest_link))
    assert list(first.joints) == list(second.joints) and first.links == second.links
    for name, joint in first.joints.items():
        assert (*joint.at, *joint.axis) == pytest.approx((*second.joints[name].at, *second.joints[name].axis), abs=1e-6)


def test_a_drawing_with_rounded_numbers_gets_the_same_frame():
    mechanism = mechanism_of("slider-crank")
    turned = mechanism.transformed(TURN_AND_SHIFT)
    rounded = replace(turned, joints={n: replace(j, at=tuple(np.round(j.at, 4))) for n, j in turned.joints.items()})
    frames = (lay_out(mover_for(each), Brief()).structure.plates[0].outline for each in (mechanism, rounded))
    assert abs(next(frames) - next(frames)).max() < 0.01


@pytest.mark.parametrize("view", [listed_backward, mirrored])
def test_the_parts_come_back_rigidly_placed_on_their_joints_and_stacked_upward(view):
    mechanism = view(mechanism_of("four-bar").transformed(TURN_AND_SHIFT))
    layout = lay_out(mover_for(mechanism), Brief())
    assert [np.linalg.det(each.placement) for each in layout.instances] == pytest.approx([1] * len(layout.instances))
    for plate in layout.structure.plates:
        holes = np.array([carry(plate.placement, (hole.mean().real, hole.mean().imag, 0)) for hole in plate.holes])
        assert (holes[0, 2] > 0) == (plate.link != "ground")
        for joint in mechanism.joints_of(plate.link).values():
            assert np.linalg.norm(holes[:, :2] - joint.at[:2], axis=1).min() < 1e-6


@pytest.mark.parametrize(
    "template, fabrication",
    [
        ("four-bar", {"drive": "stepper"}),
        ("four-bar", {"drive": "servo", "process": "machine", "bearing": "ball"}),
        ("rssr", {"drive": "stepper", "process": "machine"}),
    ],
)
def test_a_bought_part_is_its_own_mirror_image(template, fabrication):
    layout = lay_out(mover_for(mechanism_of(template)), Brief(Fabrication(**fabrication)))
    bought = [part for part in layout.parts if part.source == "bought"] + list(cylinder_parts(ACTUATORS[0]))
    images = {part: replace(part, shape=mirrored_shape(part.shape)) for part in bought}
    solids = part_solids([*images, *images.values()])
    for part, image in images.items():
        shared = solids[part].intersect(solids[image]).Volume()
        assert shared == pytest.approx(solids[part].Volume(), rel=1e-4), part.name
