"""Lays out a planar mechanism as flat plates on pins.

sizes -> pins and slots -> a form for each link, a drive and a frame -> heights -> parts, in their order of assembly
"""

from collections.abc import Iterator
from dataclasses import replace

from mechcad import units
from mechcad.catalogue.sizes import Sizes, size_options
from mechcad.findings import Finding, InputError, NoAnswer, error, listing, suggestion, warning
from mechcad.geometry import translation, vec
from mechcad.kinematics.motion import Mover
from mechcad.layout.brief import Brief
from mechcad.layout.parts import Instance, Layout
from mechcad.layout.planar.construction import Construction
from mechcad.layout.planar.eccentrics import with_an_eccentric
from mechcad.layout.planar.loading import structure_of
from mechcad.layout.planar.ordering import Cause, Rule
from mechcad.layout.planar.pins import Pinning, add_slides, revolute_pins
from mechcad.layout.planar.room import Room
from mechcad.layout.planar.search import Search, Tangled
from mechcad.layout.planar.site import Site
from mechcad.layout.planar.stock import Stock
from mechcad.layout.planar.sweep import Sweep
from mechcad.layout.view import standard_view
from mechcad.mechanism import GROUND, Mechanism

_MOST_REASONS = 8
_MOST_ECCENTRICS = 3  # that are tried


def lay_out_planar(mover: Mover, brief: Brief) -> Layout:
    """If the user's solids leave no way, the layout ignores them and says so; the interference check shows where."""
    _require_known_links(mover.mechanism, brief)
    view = standard_view(mover, brief)
    layout = view.restored(_round_solids(Sweep(view), view.brief))
    return replace(layout, layers={link: layout.layers[link] for link in mover.mechanism.links})


def _round_solids(sweep: Sweep, brief: Brief) -> Layout:
    try:
        return _sized(sweep, brief)
    except NoAnswer as refusal:
        if not brief.keep_outs:
            raise
        layout = _sized(sweep, replace(brief, keep_outs=()))
        message = f"The parts could not be steered round your own solids. {refusal.findings[0].message}"
        remedy = (
            "Move or trim what is named, or move the linkage. A search keeps away from it if you give "
            "require.fixed_pivots_in, moving_pivots_in or within."
        )
        note = warning("in-the-way", message, remedy)
        return replace(layout, findings=(note, *layout.findings))


def _require_known_links(mechanism: Mechanism, brief: Brief) -> None:
    for link in (link for group in brief.fabrication.same_layer for link in group):
        if link not in mechanism.links[1:]:
            message = f"fabrication.same_layer: '{link}' is not a moving link of the mechanism."
            raise InputError(error("unknown-link", message, suggestion(link, mechanism.links[1:])))


def _sized(sweep: Sweep, brief: Brief) -> Layout:
    """Uses the hardware that suits the mechanism, or else the largest that fits, or else an eccentric."""
    room = Room(sweep, brief)
    usual, *smaller = (Stock(brief, sizes) for sizes in size_options(brief.fabrication, sweep.mechanism.longest_link))

    def attempt(stock: Stock, pinning: Pinning | None = None) -> Layout | NoAnswer | Tangled:
        try:
            pinning = pinning or revolute_pins(sweep, stock, brief.cylinders)
            add_slides(pinning, sweep, stock, brief.cylinders)
            return _layout(Construction(Search(Site(brief, room, stock, pinning)).run()))
        except (NoAnswer, Tangled) as failure:
            return failure

    outcome = attempt(usual)
    if smaller and not isinstance(outcome, Layout):
        outcome = attempt(smaller[-1])  # if the smallest does not fit, no other will
        if isinstance(outcome, Layout):
            return next((found for found in map(attempt, smaller[:-1]) if isinstance(found, Layout)), outcome)
    if isinstance(outcome, Layout):
        return outcome
    bought = {link for slide in brief.cylinders for link in sweep.mechanism.joints[slide].links}
    plain = [link for link in sweep.mechanism.links[1:] if link not in bought]
    eccentrics = with_an_eccentric(revolute_pins(sweep, usual, brief.cylinders), usual, plain)
    for _, pinning in zip(range(_MOST_ECCENTRICS), eccentrics, strict=False):
        if isinstance(found := attempt(usual, pinning), Layout):
            return found
    raise _refusal(outcome.reasons()) if isinstance(outcome, Tangled) else outcome


def _refusal(reasons: list[Rule]) -> NoAnswer:
    """Where the user's box or solids are to blame, the links' own crossings are left unsaid."""

    def listed(rules: list[Rule]) -> str:
        some = [rule.words for rule in sorted(rules, key=lambda rule: rule.cause)]
        return listing(some[:_MOST_REASONS] + [f"{len(some) - _MOST_REASONS} more"] * (len(some) > _MOST_REASONS))

    if solids := [rule for rule in reasons if rule.cause == Cause.SOLID]:
        message = f"No order of layers avoids all of this: {listed(solids)}."
        return NoAnswer(error("in-the-way", message, "Move or trim what is named."))
    if boxed := [rule for rule in reasons if rule.cause == Cause.BOX]:
        remedy = 'Enlarge the box. A handle needs room too: fabrication.drive = "none" leaves it out.'
        return NoAnswer(error("not-within", f"The parts do not fit: {listed(boxed)}.", remedy))
    message = "The search for an order of layers gave up, without showing that there is none."
    if reasons:
        message = f"No order of layers was found, since these cannot all hold: {listed(reasons)}."
    return NoAnswer(error("no-layering", message, "Change the proportions, or ask for less motion, to end a crossing."))


def _layout(built: Construction) -> Layout:
    mechanism = built.site.mechanism
    heights = {link: built.heights[built.layers.plan.forms[link].panels[0].name] for link in mechanism.links[1:]}
    levels = sorted({built.heights[panel.name] for panel in built.layers.panels})
    return Layout(
        _largest_sizes(built),
        _instances(built),
        tuple(built.steps),
        (*built.findings, *_cautions(built)),
        {GROUND: 0} | {link: levels.index(height) for link, height in heights.items()},
        {name: _instances(built, index) for index, name in enumerate(mechanism.settings, 1)},
        structure_of(built),
        built.site.gap,
    )


def _instances(built: Construction, setting: int = 0) -> tuple[Instance, ...]:
    instances = [*built.plates.values(), *built.fixed]
    for name, stack in built.stacks.items():
        pin = built.pins[name]
        shift = translation(vec(pin.places[setting % len(pin.places)] - pin.at))
        instances += [replace(instance, placement=shift @ instance.placement) for instance in stack.instances]
    return tuple(instances)


def _largest_sizes(built: Construction) -> Sizes:
    plates = [panel for panel in built.layers.panels if not panel.cylinder]
    sizes = max((pin.joinery.sizes for pin in built.pins.values()), key=lambda sizes: sizes.pin)
    return replace(sizes, thickness=max(plate.thickness for plate in plates), width=max(map(built.width, plates)))


def _cautions(built: Construction) -> Iterator[Finding]:
    drive, asked, base = built.drive, built.site.brief.fabrication, built.site.stock.base
    by_feel = [name for name, stack in built.stacks.items() if stack.fastening.by_feel]
    if by_feel and asked.screws != "plain":
        message = f"No shoulder screw is stocked for {listing(by_feel)}, so a plain thread serves as the pin there."
        remedy = "Do not tighten those lock nuts fully: leave the end play given in the order of assembly."
        yield warning("no-shoulder-screw", message, remedy)
    if asked.drive in ("motor", "stepper", "servo") and not drive.shaft:
        message = "The input is not a pivot on the frame, so it has no shaft for a motor."
        yield warning("no-motor-shaft", message, "Couple your actuator to the input link, or choose another input.")
    wants_handle = (
        asked.drive not in ("none", "actuator") and built.site.mechanism.input not in built.site.brief.cylinders
    )
    if wants_handle and not (drive.shaft or drive.grip or drive.rear_grip):
        yield warning("no-handle", "There is no room for a handle.", "Move the input link itself by hand.")
    for name, short in built.site.set_back.items():
        where = f"its plate stops {units.length(short, '.1f')} short of it" if short > 0 else "it has no hole"
        message = f"Point {name} comes too near another link of its plane, so {where}."
        yield warning("set-back", message, "Ask for less motion if the two need not come so close.")
    plates = [panel for panel in built.panels if not panel.cylinder]
    web, thickness = min(
        (((built.width(p) - built.pins[name].joinery.hole) / 2, p.thickness) for p in plates for name in p.pins),
        key=lambda pair: pair[0] - pair[1],
    )
    if base.sizes.process == "laser" and web < thickness - 1e-6:
        message = (
            f"The web round a hole is {units.length(web)}, less than the sheet's thickness, and may burn or crack."
        )
        yield warning("thin-web", message, "Raise fabrication.width, or use thinner sheet.")
    if base.sizes.process == "print" and base.sizes.pin < 4:
        message = f"Printed pins of {units.stock(base.sizes.pin)} are fragile."
        yield warning("fragile-pins", message, "Scale the design up, or use the laser process, which has steel screws.")
