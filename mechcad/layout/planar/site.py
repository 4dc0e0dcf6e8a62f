"""All that stays the same while the search tries forms, drives and frames."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import numpy as np

from mechcad.geometry import flat
from mechcad.layout.brief import Brief
from mechcad.layout.planar.eccentrics import carrier_form
from mechcad.layout.planar.forms import Form, Panel, cylinder_halves, one_plate
from mechcad.layout.planar.pins import Feature, Pinning
from mechcad.layout.planar.room import Room
from mechcad.layout.planar.stock import Stock
from mechcad.layout.planar.sweep import Footprint, spot
from mechcad.mechanism import GROUND

_SAME_PLACE = 0.1  # mm: a point this near a joint needs no hole of its own
_SET_BACK_STEP, _MOST_SET_BACK = 0.5, 3  # mm, and link widths


class Site:
    """`simplest` holds each moving link's simplest form, and that of each guide plate.

    `fitted` holds the pairs of names, of panels or of a panel and a pin, that fit into each other by design.
    `set_back` holds the points that a plate stops short of, and by how much.
    """

    def __init__(self, brief: Brief, room: Room, stock: Stock, pinning: Pinning) -> None:
        self.brief, self.room, self.stock, self.pinning = brief, room, stock, pinning
        self.sweep, self.mechanism = room.sweep, room.sweep.mechanism
        self.gap = max(stock.base.gap, brief.sway)
        self.simplest: dict[str, Form] = {}
        self.fitted: set[frozenset[str]] = set()
        self.set_back: dict[str, float] = {}
        bought: dict[str, Form] = {}
        for slide, cylinder in brief.cylinders.items():
            halves = self.mechanism.joints[slide].links
            eyes = [pinning.features(link)[0] for link in halves]
            bought |= zip(halves, cylinder_halves(cylinder, halves, eyes), strict=True)
            self.fitted.add(frozenset(halves))
        for link in self.mechanism.links[1:]:
            self.simplest[link] = bought.get(link) or one_plate(link, self.features(link), stock)
        for slot, *posts in pinning.guides:
            label, size = f"{GROUND}: guide {slot.name}", stock.plate(GROUND, [slot.joinery])
            self.simplest[label] = Form(label, (Panel(label, GROUND, (slot, *posts), *size),))
        for group in brief.fabrication.same_layer:
            for pair in combinations(group, 2):
                self._set_back(*(self.simplest[link] for link in pair))
        for eccentric in pinning.eccentrics:
            whole, strap = (self.simplest[link].panels[0] for link in (eccentric.pin.owner, eccentric.strap))
            form = self.simplest[whole.link] = carrier_form(whole, strap, eccentric)
            self.fitted |= set(map(frozenset, combinations([panel.name for panel in (*form.panels, strap)], 2)))
            self.fitted |= {frozenset((strap.name, f" {pin}")) for pin in eccentric.through}

    def meet(self, a: Footprint, b: Footprint) -> bool:
        """Whether two things come too near to share a layer. Links that share a joint have little play between them."""
        joined = a.link == b.link or any(b.link in joint.links for joint in self.mechanism.joints_of(a.link).values())
        return self.sweep.meet(a, b, self.gap + (0.0 if joined else self.brief.play))

    def features(self, link: str) -> list[Feature]:
        """Its holes and slots, then its points."""
        features = self.pinning.features(link)
        return features + list(self._points(link, [at for feature in features for at in feature.places]))

    def _set_back(self, *forms: Form) -> None:
        """Two links in one plane whose points come together, as a gripper's jaws do, stop short of those points."""
        sweep, panels = self.sweep, [form.panels[0] for form in forms]
        if any(panel.cylinder for panel in panels) or not sweep.meet(
            panels[0].footprint, panels[1].footprint, self.gap
        ):
            return
        retreats = [self._retreats(panel, other) for panel, other in (panels, panels[::-1])]
        for distance in np.arange(_SET_BACK_STEP, _MOST_SET_BACK * panels[0].width, _SET_BACK_STEP):
            moved = [
                replace(
                    panel, features=tuple(_moved(f, distance * ways[f]) if f in ways else f for f in panel.features)
                )
                for panel, ways in zip(panels, retreats, strict=True)
            ]
            if not sweep.meet(moved[0].footprint, moved[1].footprint, self.gap):
                for form, panel, ways in zip(forms, moved, retreats, strict=True):
                    self.simplest[form.link] = replace(form, panels=(panel,))
                    self.set_back |= {point.name: float(distance) - panel.width / 2 for point in ways}
                return

    def _retreats(self, panel: Panel, other: Panel) -> dict[Feature, complex]:
        """For each point that runs into the other plate, the direction in which it has come."""
        ways = {}
        for point in (feature for feature in panel.features if feature.kind == "point"):
            if self.sweep.meet(spot(panel.link, point.places, panel.width / 2), other.footprint, self.gap):
                paths = self.sweep.seen_from(panel.link, self.sweep.corner_paths(other.footprint))[:, 0]
                offsets = point.places[0] - paths[np.argmin(abs(paths - point.places[0]).min(axis=1))]
                widest = offsets[np.argmax(abs(offsets))]
                ways[point] = complex(widest / (abs(widest) or 1))
        return ways

    def _points(self, link: str, taken: list[complex]) -> Iterator[Feature]:
        for name, point in self.mechanism.points.items():
            at = complex(flat(point.at))
            if point.link == link and all(abs(at - other) > _SAME_PLACE for other in taken):
                taken.append(at)
                yield Feature("point", name, (at,), self.stock.base)

    @property
    def driven(self) -> str:
        """The link that the input moves."""
        return next(link for link in self.mechanism.joints[self.mechanism.input].links[1::-1] if link != GROUND)


def _moved(point: Feature, by: complex) -> Feature:
    return replace(point, kind="tip", places=(complex(point.places[0] + by),))
