"""Plans the frame: a back plate with its mounting holes, and where needed a front plate on posts."""

import cmath
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
import shapely

from mechcad.catalogue import tables
from mechcad.findings import NoAnswer, error
from mechcad.geometry import TURN, Array
from mechcad.layout.outlines import geometry, hull
from mechcad.layout.planar.drive import Drive
from mechcad.layout.planar.forms import ARC_STEPS, Form, Panel
from mechcad.layout.planar.joinery import Joinery
from mechcad.layout.planar.ordering import ZERO
from mechcad.layout.planar.pins import Feature, Pin
from mechcad.layout.planar.room import BOX, Slab
from mechcad.layout.planar.site import Site
from mechcad.layout.planar.sweep import Footprint, spot
from mechcad.layout.view import DRAWING_NOISE
from mechcad.mechanism import GROUND

FRONT = " front"
SLIMMEST = 4  # length over width: holes more nearly in line than this hold the frame badly
ASKEW = 1.4  # a frame at a slant must be this much smaller than one along the standard axes
_MOUNT_SHARE = 0.5  # of the largest pivot's diameter: four such screws have its section
_SECTORS = 12  # directions in which a post is looked for


@dataclass(frozen=True, eq=False)
class Frame:
    """`cut_to` is the back plate's outline, where it has had to give way. `fixtures` stand on it.

    `joinery` sizes the posts and the mounting screws, and `along` is the direction of the plate's length.
    """

    back: Panel
    front: Panel | None
    posts: tuple[Pin, ...]
    mounts: tuple[complex, ...]
    along: complex
    width: float
    joinery: Joinery
    fixtures: tuple[Slab, ...]
    cut_to: shapely.Polygon | None


def plan_frame(site: Site, forms: Iterable[Form], drive: Drive, two_plates: bool) -> Frame | None:
    """None if a front plate is asked for and has nowhere to stand. Raises NoAnswer if the back plate has no room."""
    features = site.features(GROUND)
    joinery = site.stock.at_least(_MOUNT_SHARE * max(feature.joinery.sizes.pin for feature in features))
    if two_plates:
        joinery = max(joinery, site.stock.for_pin(*(f"post-{k}" for k in (1, 2, 3))), key=lambda each: each.sizes.pin)
    thickness, width = site.stock.plate(GROUND, [joinery, *(feature.joinery for feature in features)])
    head = thickness + tables.WASHERS[joinery.thread].thickness + tables.CAP_SCREWS[joinery.thread].head_height
    fixtures = drive.fixtures(thickness)
    for slab in fixtures:
        if name := site.room.intruder(slab, 0.0):
            raise no_room("the motor", name)
    ground = _Ground(site, list(forms), joinery, width, features, fixtures)
    places = ground.posts() if two_plates else []
    if two_plates and not places:
        return None
    posts = tuple(Pin(f"post-{k}", (at,), (GROUND,), GROUND, joinery, kind="bolt") for k, at in enumerate(places, 1))
    ground.taken += [post.footprint for post in posts]
    if drive.shaft and drive.crank:
        ground.taken.append(spot(GROUND, drive.shaft.places, drive.crank + width / 2))
    mounts, along = ground.mounts(head)
    fixtures += [Slab(spot(GROUND, [at], joinery.bolt_radius), 0.0, head, "a mounting screw") for at in mounts]
    held = (*(each for each in features if each.kind != "point"), *(post.hole for post in posts))
    screws = [Feature("tip", "screw", (at,), joinery) for at in (*mounts, *drive.screws)]
    back = Panel(ZERO, GROUND, (*features, *(post.hole for post in posts), *screws), thickness, width)
    if (cut_to := _giving_way(site, back)) is not None:
        back = Panel(ZERO, GROUND, back.features, thickness, 0.0, cut_to.simplify(0.05))
    front = Panel(FRONT, GROUND, held, thickness, width) if posts else None
    return Frame(back, front, posts, mounts, along, width, joinery, tuple(fixtures), cut_to)


def no_room(what: str, intruder: str) -> NoAnswer:
    if intruder == BOX:
        remedy = (
            'Enlarge the box, or set smaller sizes in [fabrication]. A handle needs room too; drive = "none" has none.'
        )
        return NoAnswer(error("not-within", f"There is no room for {what} inside {BOX}.", remedy))
    return NoAnswer(error("in-the-way", f"There is no room for {what}: {intruder} is in the way.", "Move one of them."))


class _Ground:
    """Finds places on the frame for screws."""

    def __init__(
        self,
        site: Site,
        forms: list[Form],
        joinery: Joinery,
        width: float,
        features: Sequence[Feature],
        fixtures: Sequence[Slab],
    ) -> None:
        self.site, self.radius, self.width = site, joinery.bolt_radius + site.gap, width
        self.margin = max(2 * self.radius, 0.8 * width)
        self.nodes = [at for feature in features for at in feature.places]
        self.taken = [slab.footprint for slab in fixtures]
        for feature in features:
            self.taken += [Footprint(GROUND, geometry(line), feature.joinery.shaft_radius) for line in feature.lines]
        self.plates = [slab.footprint for form in forms for p in form.panels for slab in p.slabs]
        pins = [*site.pinning.pins.values(), *(pin for form in forms for pin in form.pins)]
        self.pins = [pin.footprint for pin in pins if GROUND not in pin.links or pin.slide]

    def covered(self, footprints: Sequence[Footprint], places: Array) -> Array:
        result = np.zeros(len(places), bool)
        for footprint in footprints:
            result[~result] = self.site.sweep.covers(footprint, places[~result], self.radius)
        return result

    def allowed(self, places: Array, height: float) -> Array:
        room, points = self.site.room, shapely.points(places.real, places.imag)
        apart = [shapely.distance(each.shape, points) >= each.radius + self.radius for each in self.taken]
        return np.all(apart, axis=0) & room.allows(places, max(self.radius, self.width / 2), -self.site.gap, height)

    def posts(self) -> list[complex]:
        """Three places that nothing sweeps over, near the pivots and as nearly round them as can be."""
        pivots, centre = geometry(hull(self.nodes), filled=True), np.mean(self.nodes)
        boxes = np.array([self.site.sweep.box(each) for each in self.plates])
        far = np.hypot(*abs(boxes.reshape(-1, 2) - (centre.real, centre.imag)).max(axis=0)) + 4 * self.margin
        rays = np.exp(1j * TURN * np.arange(2 * _SECTORS) / (2 * _SECTORS))[:, None]
        places = (centre + rays * np.linspace(self.margin, far, 40)).round().reshape(_SECTORS, -1)
        free = self.allowed(places.ravel(), 3 * self.width)
        free[free] = ~self.covered([*self.plates, *self.pins], places.ravel()[free])
        costs = shapely.distance(pivots, shapely.points(places.real, places.imag))
        costs = np.where(free.reshape(places.shape), np.maximum(costs, self.margin), np.inf)
        best = [(row[np.argmin(cost)], cost.min()) for row, cost in zip(places, costs, strict=True) if cost.min() < far]
        options = []
        for trio in combinations(best, 3):
            corners = [complex(place) for place, _ in trio]
            triangle = geometry(corners, filled=True)
            longest = max(abs(a - b) for a, b in combinations(corners, 2))
            if 2 * triangle.area / longest >= self.margin:
                overhang = max(triangle.distance(geometry([node])) for node in self.nodes)
                options.append((sum(cost for _, cost in trio) + 3 * overhang, corners))
        return min(options, key=lambda option: option[0])[1] if options else []

    def mounts(self, height: float) -> tuple[tuple[complex, ...], complex]:
        """A small rectangle, with few heads under moving parts; or else whatever places are left."""
        rectangles = [option for along in _directions(self.nodes) for option in self._rectangles(along, height)]
        if rectangles:
            return min(rectangles, key=lambda option: option[0])[1:]
        low, high = _bounds(np.array(self.nodes))
        steps = np.linspace(-0.5, 0.5, 31)
        size = high - low + 8 * self.margin * (1 + 1j)
        places = ((low + high) / 2 + steps[:, None] * size.real + 1j * steps * size.imag).ravel().round()
        places, found = places[self.allowed(places, height)], list[complex]()
        for corner in _corners(low - self.margin * (1 + 1j), high + self.margin * (1 + 1j)):
            if len(places):
                found.append(complex(places[np.argmin(abs(places - corner) + self.margin * self._penalties(places))]))
                places = places[abs(places - found[-1]) > 1.2 * self.margin]
        if len(found) < 2:
            blocking = self.site.room.between(-self.site.gap, height)
            raise no_room("the frame's mounting holes", blocking[0].name if blocking else BOX)
        return tuple(found), 1

    def _penalties(self, places: Array) -> Array:
        """A head under a moving part makes the stack deeper, and so the pins longer and weaker."""
        penalties = 0.5 * self.covered(self.pins, places) + 0.3 * self.covered(self.plates, places)
        return 20 * penalties if self.site.room.is_shallow or self.site.brief.least.pin else penalties

    def _rectangles(self, along: complex, height: float) -> Iterator[tuple[float, tuple[complex, ...], complex]]:
        low, high = _bounds(np.array(self.nodes) / along)
        beyond = max(each.radius + math.dist(*np.reshape(each.shape.bounds, (2, 2))) / 2 for each in self.taken)
        growth = np.ceil([*(self.margin * np.array([0.8, 1.4, 2.2, 3.4])), beyond + self.margin])
        xs, ys = (
            np.r_[a - growth, a + np.ceil(b - a - DRAWING_NOISE) + growth]
            for a, b in ((low.real, high.real), (low.imag, high.imag))
        )
        grid = (xs[:, None] + 1j * ys) * along
        allowed = self.allowed(grid.ravel(), height)
        penalties = np.full(grid.size, np.inf)
        penalties[allowed] = self._penalties(grid.ravel()[allowed])
        table, count = penalties.reshape(grid.shape).tolist(), len(growth)
        for (left, bottom), (right, top) in product(*(product(range(k, k + count), repeat=2) for k in (0, count))):
            penalty = table[left][bottom] + table[right][bottom] + table[right][top] + table[left][top]
            length, width = xs[right] - xs[left], ys[top] - ys[bottom]
            if penalty < math.inf:
                slimness = max(1, length / width / SLIMMEST, width / length / SLIMMEST)
                cost = length * width * (1 + penalty) * slimness**2 * (1 if along == 1 else ASKEW)
                corners = _corners(complex(xs[left], ys[bottom]), complex(xs[right], ys[top]))
                yield round(cost), tuple(corner * along for corner in corners), along


def _bounds(places: Array) -> tuple[complex, complex]:
    return complex(places.real.min(), places.imag.min()), complex(places.real.max(), places.imag.max())


def _corners(low: complex, high: complex) -> tuple[complex, ...]:
    return low, complex(high.real, low.imag), high, complex(low.real, high.imag)


def _directions(nodes: list[complex]) -> list[complex]:
    """Along the standard x axis, or along one of the longest sides of the pivots' hull."""
    corners = hull(nodes)
    sides = sorted((b - a for a, b in zip(corners, (*corners[1:], corners[0]), strict=True) if b != a), key=abs)
    angles = dict.fromkeys(
        [0.0, *(round((cmath.phase(side) + TURN / 8) % (TURN / 4) - TURN / 8, 5) for side in sides[-2:])]
    )
    return [cmath.rect(1, angle) for angle in angles]


def _giving_way(site: Site, back: Panel) -> shapely.Polygon | None:
    """The back plate cut clear of all that is in its way, and led round it if need be. None if nothing is."""
    room, gap, whole = site.room, site.gap, back.footprint
    met = [slab for slab in room.between(0.0, back.thickness) if site.sweep.meet(slab.footprint, whole, gap / 2)]
    if not met and room.contains(whole):
        return None
    shadows = {slab: _shadow(site, slab.footprint).buffer(slab.footprint.radius + gap / 2, ARC_STEPS) for slab in met}
    limits = shapely.box(*room.low[:2], *room.high[:2])
    needs = {  # each hole with a thin web round it
        each: shapely.union_all([geometry(line) for line in each.lines]).buffer(each.joinery.widest_bore / 2 + gap)
        for each in back.features
    }
    for feature, need in needs.items():
        for name in [BOX] * (not limits.contains(need)) + [slab.name for slab in met if shadows[slab].intersects(need)]:
            raise no_room(f"the frame at {feature.name}", name)
    neck, blocked = 0.2 * whole.radius * 2, shapely.union_all(list(shadows.values()))
    round_it = shapely.union_all([whole.shape, blocked.buffer(whole.radius, join_style="mitre")]).convex_hull
    for core in (whole.shape, round_it):
        area = core.buffer(whole.radius, ARC_STEPS).intersection(limits).difference(blocked)
        # Slivers are worn away, so that what is left is sound.
        for piece in shapely.get_parts(area.buffer(-neck, ARC_STEPS).buffer(neck, ARC_STEPS)):
            if all(piece.buffer(gap / 2).contains(need) for need in needs.values()):
                return piece
    raise no_room("a frame that joins all its holes", met[0].name if met else BOX)


def _shadow(site: Site, footprint: Footprint) -> shapely.Geometry:
    """All that its shape ever covers on the ground."""
    if footprint.link == GROUND:
        return footprint.shape
    paths = site.sweep.corner_paths(footprint).ravel()
    return shapely.multipoints(np.column_stack([paths.real, paths.imag])).convex_hull
