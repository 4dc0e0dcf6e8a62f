"""The small chains that synthesis methods return, with the same joint and link names whichever method found them.

Points are complex numbers, in the reference position. `traced` becomes the point P on the coupler.
"""

from mechcad.geometry import vec
from mechcad.mechanism import GROUND, Joint, Mechanism, Point


def pin(at: complex, *links: str) -> Joint:
    return Joint(links, vec(complex(at)))


def slide(at: complex, direction: complex, *links: str) -> Joint:
    return Joint(links, vec(complex(at)), "prismatic", vec(complex(direction / abs(direction))))


def four_bar(a0: complex, a: complex, b: complex, b0: complex, traced: complex | None = None) -> Mechanism:
    joints = {"B": pin(b, "coupler", "follower"), "B0": pin(b0, GROUND, "follower")}
    return _on_crank(a0, a, joints, traced, "B0")


def slider_crank(a0: complex, a: complex, b: complex, guide: complex, traced: complex | None = None) -> Mechanism:
    joints = {"B": pin(b, "coupler", "slider"), "S": slide(b, guide, GROUND, "slider")}
    return _on_crank(a0, a, joints, traced, "S")


def swinging_block(a0: complex, a: complex, b0: complex, guide: complex, traced: complex | None = None) -> Mechanism:
    """The coupler slides along `guide` through a block that swings on b0."""
    joints = {"S": slide(b0, guide, "coupler", "block"), "B0": pin(b0, GROUND, "block")}
    return _on_crank(a0, a, joints, traced, "B0")


def _on_crank(a0: complex, a: complex, rest: dict[str, Joint], traced: complex | None, output: str) -> Mechanism:
    joints = {"A0": pin(a0, GROUND, "crank"), "A": pin(a, "crank", "coupler"), **rest}
    points = {} if traced is None else {"P": Point("coupler", vec(complex(traced)))}
    return Mechanism(joints, "A0", points, output)
