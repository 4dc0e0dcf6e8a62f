"""The forms that a link can take. Each is a set of plates, and the keyed shafts that make them one body."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, pairwise, permutations, product

import shapely

from mechcad.catalogue.cylinders import Cylinder
from mechcad.layout.hardware.cylinders import neck, rod_diameter
from mechcad.layout.outlines import geometry, hull
from mechcad.layout.planar.ordering import Rule
from mechcad.layout.planar.pins import Feature, Pin
from mechcad.layout.planar.room import Slab
from mechcad.layout.planar.stock import Stock
from mechcad.layout.planar.sweep import Footprint
from mechcad.mechanism import GROUND

ARC_STEPS = 32  # to a quarter circle, where a round shape is drawn as a polygon


@dataclass(frozen=True, eq=False)
class Panel:
    """A plate that has no height yet. It covers all within half its `width` of its features' hull, or of its `spine`.

    A bought half of a `cylinder` takes a plate's place: it has the thickness of its eye, and a thicker `bulge`.
    """

    name: str
    link: str
    features: tuple[Feature, ...]
    thickness: float
    width: float
    spine: shapely.Geometry | None = None
    cylinder: Cylinder | None = None
    bulge: Slab | None = None

    @cached_property
    def places(self) -> list[complex]:
        return [place for feature in self.features for place in feature.places]

    @cached_property
    def pin_order(self) -> list[str]:
        return [name for feature in self.features for name in feature.pins]

    @cached_property
    def pins(self) -> frozenset[str]:
        return frozenset(self.pin_order)

    @cached_property
    def footprint(self) -> Footprint:
        shape = geometry(hull(self.places), filled=True) if self.spine is None else self.spine
        for boss in (feature for feature in self.features if feature.radius):
            reach = boss.radius + (0 if boss.kind == "ring" else -self.width / 2)
            shape = shape.union(geometry(boss.places).buffer(max(reach, 0.01), quad_segs=6))
        return Footprint(self.link, shape, self.width / 2)

    @cached_property
    def slabs(self) -> tuple[Slab, ...]:
        """With heights from its back face."""
        return (Slab(self.footprint, 0.0, self.thickness), *([self.bulge] if self.bulge else []))


@dataclass(frozen=True, eq=False)
class Form:
    """`pins` are those that the form adds or alters, and `rules` tie the heights of its panels.

    Each of `clasps` is (pin, panel, panel): the other links on that pin lie between those two panels.
    """

    name: str
    panels: tuple[Panel, ...]
    pins: tuple[Pin, ...] = ()
    rules: tuple[Rule, ...] = ()
    clasps: tuple[tuple[str, Panel, Panel], ...] = ()

    @property
    def link(self) -> str:
        return self.panels[0].link


def one_plate(link: str, features: Sequence[Feature], stock: Stock) -> Form:
    thickness, width = stock.plate(link, (feature.joinery for feature in features))
    return Form(f"{link}: plate", (Panel(link, link, tuple(features), thickness, width),))


def cylinder_halves(cylinder: Cylinder, links: Sequence[str], eyes: Sequence[Feature]) -> Iterator[Form]:
    """The barrel and the rod, which lie in one plane."""
    start, end, middle = neck(cylinder), cylinder.closed - neck(cylinder), cylinder.eye_width / 2
    for link, other, eye, far, diameter in zip(
        links, links[::-1], eyes, eyes[::-1], (cylinder.barrel, rod_diameter(cylinder)), strict=True
    ):
        at = eye.places[0]
        along = (far.places[0] - at) / abs(far.places[0] - at)
        body = geometry([at + start * along, at + end * along]).buffer(diameter / 2, cap_style="flat")
        bulge = Slab(Footprint(link, body, 0.0), middle - diameter / 2, middle + diameter / 2)
        spine = geometry([at, at + max(start - cylinder.eye_outside / 2, 0.01) * along])
        panel = Panel(link, link, (eye,), cylinder.eye_width, cylinder.eye_outside, spine, cylinder, bulge)
        yield Form(f"{link}: cylinder", (panel,), rules=(Rule([[(other, link, 0.0)]]),))


def shaped(whole: Panel) -> Iterator[Form]:
    """The plate cut back to bars between its features, straight or with a knee; the shortest first."""
    places = list(dict.fromkeys(whole.places))
    slots = [geometry(feature.places) for feature in whole.features if feature.kind == "slot"]
    spines = [shapely.union_all([*map(geometry, bars), *slots]) for bars in _bars(places)]
    for number, spine in enumerate(sorted(spines, key=lambda spine: round(spine.length, 6))):
        yield Form(f"{whole.link}: shape {number}", (replace(whole, spine=spine),))


def _bars(places: list[complex]) -> Iterator[list[Sequence[complex]]]:
    if len(places) > 2:
        for hub in (*places, sum(places) / len(places)):
            yield [(hub, place) for place in places if place != hub]
    for order in permutations(range(len(places))) if 2 <= len(places) <= 4 else ():
        if order[0] < order[-1]:
            chain = [places[index] for index in order]
            if len(places) == 4:
                yield [chain]
                continue
            knees = product((0.5, 0.2, 0.8) if len(places) == 2 else (0.5,), (0.15, 0.3, 0.5, 0.8), (1, -1))
            for (along, aside, way), (index, (a, b)) in product(knees, enumerate(pairwise(chain))):
                yield [[*chain[: index + 1], a + (b - a) * complex(along, way * aside), *chain[index + 1 :]]]


def _pieces(whole: Panel, label: str, groups: Sequence[Sequence[Feature]]) -> tuple[Panel, ...]:
    return tuple(
        replace(whole, name=f"{whole.link}: {label}, {number}", features=tuple(group), spine=None)
        for number, group in enumerate(groups)
    )


def _can_key(pin: Pin, link: str) -> bool:
    """A crank pin may run through a slot as well. A slider's own pins stay as they are."""
    is_sliders = pin.slide and (link == pin.owner or pin.guide == GROUND)
    return not is_sliders and len(set(pin.places)) == 1 and pin.kind != "bolt"


def stepped(whole: Panel, pins: dict[str, Pin], stock: Stock) -> Iterator[Form]:
    """Two plates at different heights, keyed together at one of the link's pins, or at a new shaft between them."""
    features, link = whole.features, whole.link
    if len(features) > 5 or any(feature.radius for feature in features):
        return
    hinges = [each for each in features if each.kind == "hole" and _can_key(pins[each.name], link)]
    # A step at a pivot of the frame is best: the frame lies between its plates, and holds the shaft in the middle.
    for hinge in sorted(hinges, key=lambda each: GROUND not in pins[each.name].links):
        pin, rest = pins[hinge.name], [each for each in features if each is not hinge]
        if pin.kind == "shaft" and pin.owner != link:
            continue
        for first, second in _halves(rest):
            key = pin if pin.kind == "shaft" else pin.keyed_to(link, first[0].places[0] - pin.at)
            label = f"stepped at {pin.name} from {'+'.join(each.name for each in first)}"
            yield Form(f"{link}: {label}", _pieces(whole, label, [(hinge, *first), (hinge, *second)]), (key,))
    joinery = stock.for_pin(f"{link}-key")
    for (first, second), share in product(_halves(features), (0.5, 0.25, 0.75)):
        a, b = min(product(*([p for each in half for p in each.places] for half in (first, second))), key=_apart)
        at = a + share * (b - a)
        room = joinery.shaft_radius + joinery.gap
        if all(
            geometry(line).distance(geometry([at])) > room + f.joinery.spacing / 2 for f in features for line in f.lines
        ):
            key = Pin(f"{link}-key", (at,), (link,), link, joinery).keyed_to(link, b - a)
            label = f"stepped at {share} from {'+'.join(each.name for each in first)}"
            yield Form(f"{link}: {label}", _pieces(whole, label, [(*first, key.hole), (key.hole, *second)]), (key,))


def _apart(pair: tuple[complex, ...]) -> float:
    return abs(pair[0] - pair[1])


def _halves(features: Sequence[Feature]) -> Iterator[tuple[list[Feature], list[Feature]]]:
    """Each way to share the features between two plates, so that both hold a pin."""
    for count in range(len(features) - 1):
        for more in combinations(features[1:], count):
            first, second = [features[0], *more], [each for each in features[1:] if each not in more]
            if any(each.pins for each in first) and any(each.pins for each in second):
                yield first, second


def crankshaft(whole: Panel, pins: dict[str, Pin], stock: Stock) -> Form | None:
    """A web on each side of each throw, keyed to its pin. The last web runs on a second pivot, in the front frame."""
    link, holes = whole.link, [feature for feature in whole.features if feature.kind == "hole"]
    pivots = [pins[hole.name] for hole in holes if GROUND in pins[hole.name].links]
    throws = [pins[hole.name] for hole in holes if GROUND not in pins[hole.name].links]
    points = [feature for feature in whole.features if feature.kind == "point"]
    if len(pivots) != 1 or not throws or not all(_can_key(pin, link) for pin in pivots + throws):
        return None
    if len(holes) + len(points) < len(whole.features):
        return None
    pivot, name = pivots[0], f"{pivots[0].name}-front"
    journal = Pin(name, pivot.places, (GROUND, link), GROUND, stock.for_pin(name, pivot.name), pivot.joints)
    stops = [pin.hole for pin in (pivot, *throws, journal)]
    webs = _pieces(whole, "web", [(*pair, *(() if k else points)) for k, pair in enumerate(pairwise(stops))])
    keys = [throw.keyed_to(link, throw.at - pivot.at) for throw in throws]
    clasps = tuple((throw.name, *pair) for throw, pair in zip(throws, pairwise(webs), strict=True))
    return Form(f"{link}: crankshaft", webs, (*keys, journal), clasps=clasps)


def forked(form: Form, pin: Pin) -> Form | None:
    """A second plate like the first, so that the pin is held on both sides of the links that turn on it."""
    first = form.panels[0]
    twins = len(form.panels) == 2 and form.panels[1].features == first.features
    if first.cylinder or not (twins or len(form.panels) == 1) or any(each.radius for each in first.features):
        return None
    if pin.owner != form.link and (pin.slide or pin.kind != "pin"):  # nothing would tie the two plates together
        return None
    second = form.panels[1] if twins else replace(first, name=f"{first.name}: twin")
    owned = replace(pin, owner=form.link)
    clasps = (*form.clasps, (pin.name, first, second))
    return Form(f"{form.name}, forked at {pin.name}", (first, second), (*form.pins, owned), clasps=clasps)
