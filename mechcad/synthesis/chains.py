"""The small chains that synthesis methods return, with the same joint and link names whichever method found them.

Points are complex numbers, in the reference position. `traced` becomes the point P on the coupler.
"""

from collections.abc import Sequence
from functools import cache

from mechcad.geometry import vec
from mechcad.mechanism import GROUND, Joint, Mechanism, Point

PINS, SLIDER, BLOCK = (False, False, False, False), (False, False, False, True), (False, False, True, False)
# A batch takes only its structure from a chain, so the chain's own places are arbitrary: none that a user would type.
SPOTS = [complex(1.37 * k + 0.123, 0.71 * k * k + 0.456) for k in range(8)]


def pin(at: complex, *links: str) -> Joint:
    return Joint(links, vec(complex(at)))


def slide(at: complex, direction: complex, *links: str) -> Joint:
    return Joint(links, vec(complex(at)), "prismatic", vec(complex(direction / abs(direction))))


def four_bar(
    a0: complex, a: complex, b: complex, b0: complex, traced: complex | None = None, slides: Sequence[bool] = PINS
) -> Mechanism:
    """`slides` marks the pivots that lie at infinity. The value of such a pivot is the direction of its slide."""
    if slides[0]:
        joints = {"T": slide(a, a0, GROUND, "driver"), "A": pin(a, "driver", "coupler")}
    else:
        joints = {"A0": pin(a0, GROUND, "crank")}
        joints |= {"T": slide(a0, a, "crank", "coupler")} if slides[1] else {"A": pin(a, "crank", "coupler")}
    if slides[3]:
        joints |= {"B": pin(b, "coupler", "slider"), "S": slide(b, b0, GROUND, "slider")}
    elif slides[2]:
        joints |= {"S": slide(b0, b, "coupler", "block"), "B0": pin(b0, GROUND, "block")}
    else:
        joints |= {"B": pin(b, "coupler", "follower"), "B0": pin(b0, GROUND, "follower")}
    points = {} if traced is None else {"P": Point("coupler", vec(complex(traced)))}
    return Mechanism(joints, next(iter(joints)), points, list(joints)[-1])


def structure(output: str | None, **links: str) -> Mechanism:
    """A chain for a batch, from the links at each joint. The first is the input, S and T slide, and P is a point."""
    places = dict(zip(links, SPOTS, strict=False))
    points = {"P": Point(links.pop("P"), vec(places["P"]))} if "P" in links else {}
    joints = {
        name: slide(places[name], 1, *own.split()) if name in ("S", "T") else pin(places[name], *own.split())
        for name, own in links.items()
    }
    return Mechanism(joints, next(iter(joints)), points, output)


@cache
def four_links(slides: tuple[bool, ...] = PINS, traces: bool = False) -> Mechanism:
    """The structure of `four_bar`."""
    return four_bar(SPOTS[0], SPOTS[1], SPOTS[2], SPOTS[3], SPOTS[4] if traces else None, slides)
