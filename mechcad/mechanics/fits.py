"""How loosely the joints fit, and how large they are: what play and friction need to know of the parts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from mechcad.catalogue.sizes import usual_sizes, usual_spatial_pin
from mechcad.design.fabrication import Fabrication, Process
from mechcad.mechanics.structure import Structure
from mechcad.mechanism import Mechanism

# Typical workshop figures in mm, not taken from a standard.
LENGTH_TOLERANCE = {"laser": 0.1, "print": 0.2, "machine": 0.05}  # ± between two holes
BEARING_GAP = {"bush": 0.02, "ball": 0.005}  # radial
# Estimates of what the layouts choose, for use before there is one.
SPATIAL_CLEARANCE = {"print": 0.25, "machine": 0.05}
HOUSING_LENGTH, SLIDE_LENGTH = 2.5, 4.0  # pin diameters


@dataclass(frozen=True)
class Fits:
    """`gaps` is the radial gap of each hole, by (joint, link). For a batch of linkages, each is an array.

    By joint, `radii` is where it rubs, and `spans` is the length over which it holds a moment.
    """

    process: Process
    gaps: Mapping[tuple[str, str], Any]
    radii: Mapping[str, float]
    spans: Mapping[str, float]

    @property
    def tolerance(self) -> float:
        return LENGTH_TOLERANCE[self.process]


def usual_fits(fabrication: Fabrication, mechanism: Mechanism) -> Fits:
    """The fits that the layout tries first."""
    planar = mechanism.plane is not None
    if planar:
        sizes = usual_sizes(fabrication, mechanism.longest_link)
        process, pin, clearance = sizes.process, sizes.pin, sizes.clearance
    else:
        process = "machine" if fabrication.process == "machine" else "print"
        pin = fabrication.pin or usual_spatial_pin(process, mechanism.longest_link)
        clearance = fabrication.clearance or SPATIAL_CLEARANCE[process]
    gaps: dict[tuple[str, str], float] = {}
    radii, spans = {}, {}
    for name, joint in mechanism.joints.items():
        gap = clearance
        if process == "machine" and joint.has_axis and not (planar and joint.slides):
            gap = BEARING_GAP["bush" if joint.travels else fabrication.bearing]
        # A planar pin is loose in every hole. A spatial pin or ball is part of one of its links.
        gaps |= {(name, link): gap if planar or n else 0.0 for n, link in enumerate(joint.links)}
        radii[name] = pin / 2 if joint.has_axis else pin
        spans[name] = pin * (HOUSING_LENGTH if joint.is_hinge else SLIDE_LENGTH)
    return Fits(process, gaps, radii, spans)


def built_fits(fabrication: Fabrication, mechanism: Mechanism, structure: Structure) -> Fits:
    """The fits of the parts as laid out. A joint that the structure does not describe keeps its usual fit."""
    usual = usual_fits(fabrication, mechanism)
    gaps, radii, spans = dict(usual.gaps), dict(usual.radii), dict(usual.spans)
    for pin in structure.pins:
        for name in pin.joints:
            joint = mechanism.joints.get(name)
            if joint is None or not joint.turns_about_axis:
                continue
            radii[name] = pin.nominal / 2
            for link in joint.links:
                if seats := [seat for seat in pin.seats if seat.link == link and seat.fit != "slot"]:
                    gaps[name, link] = min(seat.gap for seat in seats)
                    if gaps[name, link] and mechanism.plane is None:
                        spans[name] = max(seat.high for seat in seats) - min(seat.low for seat in seats)
    return replace(usual, gaps=gaps, radii=radii, spans=spans)


def finer_fits(process: Process, fabrication: Fabrication, mechanism: Mechanism) -> tuple[str, Fits] | None:
    """The next better way to make it, as the setting to write and its fits. None if there is no better one."""
    if process != "machine":
        return 'fabrication.process = "machine"', usual_fits(Fabrication(process="machine"), mechanism)
    if fabrication.bearing != "ball":
        return 'fabrication.bearing = "ball"', usual_fits(Fabrication(process="machine", bearing="ball"), mechanism)
    return None
