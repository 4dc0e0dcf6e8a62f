"""How large each size may grow."""

import math
from collections.abc import Callable
from itertools import permutations

from mechcad.catalogue.sizes import stock_pins
from mechcad.layout.brief import Brief
from mechcad.layout.parts import Layout
from mechcad.mechanics.strength.checks import Size, Strength
from mechcad.mechanism import Mechanism

_THICKEST = {"laser": 25.0, "print": 60.0, "machine": 100.0}  # mm
_WIDEST = 500.0
_SAME = 1e-6
_TIE_DIGITS = 4


def ceilings(
    mechanism: Mechanism, brief: Brief, layout: Layout, strength: Strength, safety: float
) -> Callable[[Size], float]:
    """The limit of each size. One that the user fixed, or that the layout would not enlarge, is at its limit now."""
    planar = mechanism.plane is not None
    pins = _largest_pins(mechanism, brief, layout, _needs(strength, safety)) if planar else {}
    largest = max(stock_pins(brief.fabrication)) if planar else math.inf

    def most(size: Size) -> float:
        refused = getattr(brief.least, size.kind).get(size.owner, 0) > size.now + _SAME
        if refused or getattr(brief.fabrication, size.kind) is not None:
            return size.now
        if size.kind == "pin":
            return pins.get(size.owner, largest)
        return _THICKEST[layout.sizes.process] if size.kind == "thickness" else _WIDEST

    return most


def _needs(strength: Strength, safety: float) -> dict[str, float]:
    """About the diameter that each pin needs."""
    needs: dict[str, float] = {}
    for check in strength.checks:
        factor = (safety / check.safety) ** (1 / sum(size.power for size in check.sizes))
        for size in (size for size in check.sizes if size.kind == "pin"):
            needs[size.owner] = max(needs.get(size.owner, 0), factor * size.now)
    return needs


def _largest_pins(mechanism: Mechanism, brief: Brief, layout: Layout, needs: dict[str, float]) -> dict[str, float]:
    """The pins of one link share the room between them in proportion to their needs."""
    from mechcad.layout.planar.stock import Stock

    if brief.fabrication.pin is not None:
        return {}
    stock, now = Stock(brief, layout.sizes), {pin.name: pin.nominal for pin in layout.structure.pins}
    room = {size: stock.joinery(size).spacing / 2 for size in stock_pins(brief.fabrication)}
    apart: dict[tuple[str, str], float] = {}
    for link in mechanism.links[1:]:
        joints = {name: j for name, j in mechanism.joints_of(link).items() if now.get(name) in room and not j.slides}
        apart |= {(a, b): math.dist(joints[a].at, joints[b].at) for a, b in permutations(joints, 2)}
    sharing = {name for name, _ in apart}
    most = {name: max(room) for name in now if name in sharing}  # in the layout's order, which settles the ties

    def crowded(name: str) -> bool:
        return any(room[most[a]] + room[most[b]] > distance for (a, b), distance in apart.items() if a == name)

    smallest = min(now.values(), default=0)
    while giving := [name for name, size in most.items() if size > smallest and crowded(name)]:
        name = max(giving, key=lambda name: round(most[name] / needs.get(name, now[name]), _TIE_DIGITS))
        most[name] = max(size for size in room if size < most[name])
    return most
