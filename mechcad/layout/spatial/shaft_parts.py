"""The parts of a revolute, cylindrical or prismatic joint.

A rod is a plain bar, tapped at its ends. A screw pulls it on to the bottom of a pocket in its hub. The housing slides
on from the far end, which is closed last, so nothing is ever trapped. The rod's length sets the end play.
"""

import numpy as np

from mechcad import units
from mechcad.catalogue import tables
from mechcad.catalogue.materials import BRASS
from mechcad.geometry import Array, frame, translation, vec
from mechcad.layout.hardware import bought
from mechcad.layout.outlines import d_shape
from mechcad.layout.parts import Datum, Part
from mechcad.layout.shapes import Circle, Combined, Hole, Loop, Placed, Plate, Turned, disc
from mechcad.layout.spatial.gauge import Gauge, rounded_up
from mechcad.layout.spatial.hubs import Hub
from mechcad.layout.spatial.kit import BEYOND, TAP_DRILLS, Kit, bored, screw_length
from mechcad.layout.spatial.motors import fit_out_motor
from mechcad.layout.spatial.prisms import Prism, moved, turned_over
from mechcad.layout.spatial.shafts import (
    GRIP_LENGTH,
    GRIP_RADIUS,
    HANDLE,
    HANDLE_THROW,
    HUB,
    RETAINER,
    STUB,
    PlacedShaft,
    knob_frame,
)

_HERE = np.eye(4)


def fit_out_shaft(kit: Kit, name: str, joint: PlacedShaft) -> None:
    gauge, owner = kit.gauge, joint.hubs[0].link
    housings = [hub for hub in joint.hubs if hub.link != owner]
    for lane in joint.lanes:
        rod, lying = _rod(kit, joint)
        kit.pins[name] = rod.name
        kit.add(rod, owner, moved(joint.place, x=lane), name, lying)
    _hold_rods(kit, joint.hubs[0], joint.keyed)
    for index in range(len(housings) + 1):
        if not joint.slides:
            height = index * (joint.span - gauge.margin) / len(housings)
            kit.add(_thrust_washer(gauge), owner, moved(joint.place, z=height), name)
        if index < len(housings):
            _bore_housing(kit, housings[index], joint.slides)
    far = moved(joint.place, z=joint.span)
    if joint.end == "pedestal":
        _hold_rods(kit, joint.hubs[-1], keyed=False)
    elif joint.end in ("shaft", "motor"):
        kit.add(bought.collar(gauge.pin), owner, far, name)
        if joint.flange:
            fit_out_motor(kit, joint.flange, housings[-1], owner)
    elif joint.end == "handle":
        _add_handle(kit, name, owner, far)
    else:
        _add_retainer(kit, joint.hubs[0], far)
    if joint.knob:
        sleeve, seat = housings[0], knob_frame(housings[0])
        kit.pieces[sleeve.piece].cuts.append(_knob_hole(gauge, seat))
        kit.pieces[sleeve.piece].notes.append(f"{name}: tap M{gauge.thread:g} between the bores, for the drive.")
        if gauge.drive == "handle":
            _add_knob(kit, name, sleeve.link, seat)
    kit.end_step(name, _instructions(gauge, joint, housings), moved(joint.place, x=joint.lanes[0]))


def _instructions(gauge: Gauge, joint: PlacedShaft, housings: list[Hub]) -> str:
    rods = "both guide rods" if joint.hubs[0].prism.half[0] else "the guide rod" if joint.slides else "the pin"
    carried = " and then ".join(f"'{hub.piece}'" for hub in housings)
    inserts = "bearings" if gauge.rolls(joint.slides) else "bushes"
    closing = {
        "retainer": "Screw the retainer on to the end.",
        "handle": "Screw the handle on to the end, flat to flat, and the knob to the handle.",
        "shaft": f"Lock the collar on the flat, leaving {units.length(gauge.play, 2)} of end play.",
        "pedestal": "Screw the second pedestal on to the far end.",
    }
    sentences = (
        "" if gauge.printed else f"Press the {inserts} into {carried}, flush with each face.",
        f"Seat {rods} in '{joint.hubs[0].piece}' and screw in from behind, with thread lock.",
        f"Slide on {carried}{'' if joint.slides else ', with a thrust washer on each side'}.",
        closing["shaft" if joint.flange else joint.end],
        joint.flange.mount.text if joint.flange else "",
        ("Drive the sleeve by its tapped hole." if gauge.drive == "motor" else "Screw the knob to the sleeve.")
        * joint.knob,
    )
    return " ".join(filter(None, sentences))


def _lanes(hub: Hub) -> list[float]:
    spread = hub.prism.half[0]
    return [-spread, spread] if spread else [0.0]


def _pocket_section(gauge: Gauge, keyed: bool) -> Loop:
    slack = gauge.pocket_bore - gauge.pin
    return (
        d_shape(0j, gauge.pocket_bore, bought.across_flat(gauge.pin) + slack)
        if keyed
        else Circle(0j, gauge.pocket_bore)
    )


def _add_datums(kit: Kit, hub: Hub, diameter: float, fit: str) -> None:
    lanes = _lanes(hub)
    for number, lane in enumerate(lanes, 1):
        name, at = hub.joint + f".{number}" * (len(lanes) > 1), hub.anchor + lane * hub.prism.place[:3, 0]
        kit.pieces[hub.piece].datums.append(Datum(name, vec(at), vec(hub.axis), diameter, kit.fit(fit)))


def _hold_rods(kit: Kit, hub: Hub, keyed: bool) -> None:
    gauge, length, piece = kit.gauge, 2 * hub.prism.half[2], kit.take(hub.piece)
    for lane in _lanes(hub):
        back = moved(hub.prism.place, x=lane, z=-length / 2)
        piece.cuts += kit.pocket(back, length, _pocket_section(gauge, keyed))
        kit.add_screw(gauge.thread, kit.tapped_end(back, kit.floor)[1], hub.link, back, hub.joint)
    _add_datums(kit, hub, gauge.pocket_bore, "H7")
    piece.notes.append(f"{hub.joint}: {kit.pocket_note(length, keyed)}")


def _bore_housing(kit: Kit, hub: Hub, slides: bool) -> None:
    gauge, half, piece = kit.gauge, hub.prism.half[2], kit.take(hub.piece)
    bore, insert = gauge.housing_bore(slides), None
    through, note = bore, f"bore {bore:g} dia through {2 * half:g}."
    if gauge.rolls(slides):
        insert, depth = bought.ball_bearing(gauge.pin), gauge.insert_length(slides)
        through = bore - rounded_up(0.15 * bore)  # a shoulder for the outer rings
        note = f"bore {bore:g} dia x {depth:g} deep from each face; {through:g} dia through {2 * half:g}."
    elif not gauge.printed:
        insert = bought.bush(gauge.pin, gauge.insert_length(slides))
    for lane in _lanes(hub):
        middle = moved(hub.prism.place, x=lane)
        piece.cuts.append(bored(middle, -half - BEYOND, half + BEYOND, through))
        for face in (moved(middle, z=-half), turned_over(moved(middle, z=half))):
            if insert:
                kit.add(insert, hub.link, face, hub.joint)
            if through < bore:
                piece.cuts.append(bored(face, -BEYOND, depth, bore))
    _add_datums(kit, hub, bore, "N7" if gauge.rolls(slides) else "H7")
    piece.notes.append(f"{hub.joint}: {note}")


def _rod(kit: Kit, joint: PlacedShaft) -> tuple[Part, Array]:
    """In the joint's frame, and the transform that lays it down. A printed rod lies on a flat that runs its length."""
    gauge, pin = kit.gauge, kit.gauge.pin
    seated, flat = gauge.hub_length(HUB) - kit.floor, bought.across_flat(pin)
    beyond = {
        "retainer": 0.0,
        "pedestal": seated,
        "handle": gauge.hub_length(HANDLE) - kit.floor,
        "shaft": tables.COLLARS[pin].thickness + STUB * pin,
        "motor": joint.flange.beyond if joint.flange else 0.0,
    }[joint.end]
    start, end = -seated, joint.span + beyond
    cuts = [kit.tapped_end(moved(_HERE, z=start), kit.floor)[0]]
    if joint.end not in ("shaft", "motor"):
        grip = rounded_up(RETAINER * pin) if joint.end == "retainer" else kit.floor
        cuts.append(kit.tapped_end(turned_over(moved(_HERE, z=end)), grip)[0])
    depth = max(cut.shape.thickness for cut in cuts if isinstance(cut.shape, Plate)) - BEYOND
    notes = [f"Tap M{gauge.thread:g} x {depth:g} deep in {'each end' if len(cuts) > 1 else 'the left end'}."]
    if gauge.printed:
        notes.append(f"Print it on its flat, {flat:g} across. Steel D-shaft of the same size is stiffer.")
    elif joint.keyed:
        cutter = Prism(_HERE, (pin / 2, pin, 1.0)).outline
        cuts += [
            bored(moved(_HERE, x=-flat), *ends, cutter) for ends in ((start - 1, 0.5), (joint.span - 0.5, end + 1))
        ]
        notes.append(
            f"Flats {flat:g} across, in one plane: {seated + 0.5:g} long at the left, {beyond + 0.5:g} at the right."
        )
    fit = kit.fit("g6" if gauge.rolls(joint.slides) else "f7")
    bar = bored(_HERE, start, end, d_shape(0j, pin, flat) if gauge.printed else pin)
    kind = {"handle": "input-shaft", "shaft": "d-shaft", "motor": "motor-shaft"}.get(
        joint.end, "guide-rod" if joint.slides else "pin"
    )
    datum = Datum("axis", (0.0, 0.0, joint.span / 2), (0.0, 0.0, 1.0), pin, fit)
    name, shape = f"{kind}-{pin:g}x{round(end - start, 3):g}", Combined((bar,), tuple(cuts))
    lying = translation((seated, 0, flat - pin / 2 if gauge.printed else pin / 2)) @ frame(z=(1, 0, 0), x=(0, 0, 1))
    return Part(name, shape, gauge.pin_material, "made", "fastener", datums=(datum,), notes=tuple(notes)), lying


def _thrust_washer(gauge: Gauge) -> Part:
    """Against a ball bearing it touches the inner ring alone."""
    outside = gauge.pin + rounded_up(max(2, 0.4 * gauge.pin)) if gauge.ball_bearings else 1.75 * gauge.pin
    shape = disc(outside, gauge.margin, gauge.pin + gauge.play)
    return Part("thrust-washer", shape, gauge.sizes.material if gauge.printed else BRASS, "made", "spacer")


def _add_retainer(kit: Kit, hub: Hub, far: Array) -> None:
    gauge, lanes, thickness = kit.gauge, _lanes(hub), rounded_up(RETAINER * kit.gauge.pin)
    holes = tuple(Hole(Circle(complex(lane), kit.passing(gauge.thread)), (complex(lane),)) for lane in lanes)
    shape = Plate(Prism.along(_HERE, 0, thickness, gauge.pin, lanes[-1]).outline, thickness, holes)
    name = "twin-retainer" if len(lanes) > 1 else "retainer"
    kit.add(Part(name, shape, gauge.sizes.material, "made", "spacer"), hub.link, far, hub.joint)
    for lane in lanes:
        seat = turned_over(moved(far, x=lane, z=thickness))
        kit.add_screw(gauge.thread, kit.tapped_end(seat, thickness)[1], hub.link, seat, hub.joint)


def _add_handle(kit: Kit, name: str, link: str, far: Array) -> None:
    """Its own z axis points at the joint, so it is printed with the pocket upward."""
    gauge, throw, length = kit.gauge, HANDLE_THROW * kit.gauge.pin, kit.gauge.hub_length(HANDLE)
    back, knob = turned_over(moved(far, z=length)), turned_over(moved(_HERE, x=throw))
    arm = Prism.along(moved(_HERE, x=throw / 2), 0, length, gauge.hub_radius, throw / 2)
    tapped = bored(moved(_HERE, x=throw), -BEYOND, length + BEYOND, TAP_DRILLS[gauge.thread])
    shape = Combined((arm.solid,), (*kit.pocket(_HERE, length, _pocket_section(gauge, True)), tapped))
    datums = (
        Datum(name, (0.0, 0.0, length), (0.0, 0.0, 1.0), gauge.pocket_bore, kit.fit("H7")),
        Datum("knob", (throw, 0.0, length), (0.0, 0.0, 1.0), TAP_DRILLS[gauge.thread]),
    )
    notes = (f"{name}: {kit.pocket_note(length, True)}", f"knob: tap M{gauge.thread:g} through.")
    kit.add(Part("handle", shape, gauge.sizes.material, "made", datums=datums, notes=notes), link, back, name)
    kit.add_screw(gauge.thread, kit.tapped_end(back, kit.floor)[1], link, back, name)
    _add_knob(kit, name, link, back @ knob)


def _knob_screw(gauge: Gauge) -> float:
    return screw_length(GRIP_LENGTH * gauge.pin + 2 * gauge.thread)


def _knob_hole(gauge: Gauge, seat: Array) -> Placed:
    return bored(
        seat, GRIP_LENGTH * gauge.pin - _knob_screw(gauge) - gauge.thread / 2, BEYOND, TAP_DRILLS[gauge.thread]
    )


def _add_knob(kit: Kit, name: str, link: str, seat: Array) -> None:
    gauge, bore = kit.gauge, kit.passing(kit.gauge.thread) / 2
    radius, length, chamfer = GRIP_RADIUS * gauge.pin, GRIP_LENGTH * gauge.pin, gauge.pin / 8
    shape = Turned(((bore, 0), (radius, 0), (radius, length - chamfer), (radius - chamfer, length), (bore, length)))
    kit.add(Part("knob", shape, gauge.sizes.material, "made", "spacer"), link, seat, name)
    kit.add_screw(gauge.thread, _knob_screw(gauge), link, turned_over(moved(seat, z=length)), name)
