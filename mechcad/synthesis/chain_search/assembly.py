"""A crank and its dyads as a mechanism. Points are complex numbers, in the reference position."""

from collections.abc import Sequence
from string import ascii_uppercase
from typing import Literal, NamedTuple

from mechcad.geometry import vec
from mechcad.mechanism import GROUND, Mechanism, Point
from mechcad.synthesis.chains import pin, slide


class DyadDimensions(NamedTuple):
    """Two more links, held at `first` and `second` by the earlier links numbered in `bases`.

    The frame is link 0 and the crank link 1; dyad k (from 0) adds links 2k + 2 and 2k + 3. `kind` gives the joints at
    `first`, `inner` and `second`: R for a pin and P for a slide along `guide`.
    """

    bases: tuple[int, int]
    first: complex
    inner: complex
    second: complex
    kind: Literal["RRR", "RRP", "RPR"] = "RRR"
    guide: complex = 1


def dyad_chain(
    a0: complex,
    dyads: Sequence[DyadDimensions],
    traced: tuple[int, complex] | None = None,
    output: int = 0,
    push: complex | None = None,
) -> Mechanism:
    """A crank on `a0` and its dyads. With a direction `push`, the input slides that way.

    `traced` is a link's number and the place of P on it. `output` is the number of a link that is joined to the frame.
    Pins at the same place on one link become one shared pin.
    """
    links = [GROUND, "crank" if push is None else "driver", *(f"link-{k + 2}" for k in range(2 * len(dyads)))]
    joints = {"A0": pin(a0, *links[:2]) if push is None else slide(a0, push, *links[:2])}
    letters = (letter for letter in ascii_uppercase if letter not in "IOP")

    def join(letter: str, at: complex, guide: complex, base: str, link: str) -> None:
        new = pin(at, base, link) if letter == "R" else slide(at, guide, base, link)
        for name, old in joints.items():
            if letter == "R" and not old.slides and base in old.links and old.at == new.at:
                joints[name] = pin(at, *old.links, link)
                return
        joints[next(letters) + "0" * (base == GROUND and len(joints) > 1)] = new

    for index, dyad in enumerate(dyads):
        one, other = links[2 * index + 2 : 2 * index + 4]
        join(dyad.kind[0], dyad.first, dyad.guide, links[dyad.bases[0]], one)
        join(dyad.kind[1], dyad.inner, dyad.guide, one, other)
        join(dyad.kind[2], dyad.second, dyad.guide, links[dyad.bases[1]], other)
    points = {} if traced is None else {"P": Point(links[traced[0]], vec(complex(traced[1])))}
    outputs = [name for name, joint in joints.items() if output and {GROUND, links[output]} <= set(joint.links)]
    return Mechanism(joints, "A0", points, outputs[0] if outputs else None)
