"""The drive from behind the frame: a D-shaft, with a hand crank or a stub for a motor's coupling."""

from dataclasses import replace
from functools import partial

from mechcad.layout.parts import Instance, Part
from mechcad.layout.planar.bodies import Skeleton
from mechcad.layout.planar.joinery import Joinery, thickness_of
from mechcad.layout.planar.plates import Axes, Opening, keyed_bore, make_plate
from mechcad.layout.planar.stacks import Stack, make_stack

HAND_CRANK = "hand-crank"


def crank_radius(joinery: Joinery) -> float:
    return max(1.5 * joinery.spacing, 7 * joinery.sizes.pin)


def motor_shaft(
    joint: str, link: str, axes: Axes, plates: list[tuple[Part, float]], joinery: Joinery, rear: float
) -> list[Stack]:
    """`axes` are the driven link's own, and `rear` is the height of the furthest thing behind the frame."""
    fasten = partial(joinery.shaft, stub=round(3 * joinery.sizes.pin - rear))
    return [make_stack(joint, link, axes, plates, joinery, fasten)]


def hand_cranked_shaft(
    joint: str, link: str, axes: Axes, plates: list[tuple[Part, float]], joinery: Joinery, rear: float
) -> list[Stack]:
    """As `motor_shaft`. The crank turns behind everything else, with its handle pointing back."""
    grip, thickness = joinery.handle(), joinery.sizes.thickness
    head = joinery.pin(thickness + sum(map(thickness_of, grip))).below
    height = (rear - head - 2 * joinery.gap - thickness) // joinery.pitch * joinery.pitch
    end = Axes(axes.origin + axes.along * crank_radius(joinery), axes.along)
    holes = [
        Opening(joint, (axes.origin,), keyed_bore(joinery), keyed=True),
        Opening("handle", (end.origin,), joinery.bore("own")),
    ]
    crank = make_plate(HAND_CRANK, Skeleton((axes.origin, end.origin)), holes, axes, joinery)
    knob = make_stack(HAND_CRANK, link, end, [(crank, height)], joinery, joinery.pin, True, underneath=grip[::-1])
    return [
        replace(knob, instances=(Instance(crank, link, axes.placement(height)), *knob.instances)),
        make_stack(joint, link, axes, [(crank, height), *plates], joinery, partial(joinery.shaft, stub=0)),
    ]
