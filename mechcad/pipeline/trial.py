"""One try at a set of sizes: sizes -> parts -> masses -> forces -> stresses."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from mechcad.catalogue.cylinders import Cylinder
from mechcad.catalogue.drives import MOTORS
from mechcad.catalogue.materials import SHAFT_STEEL, alloy_steel
from mechcad.findings import Finding
from mechcad.kinematics.motion import Mover
from mechcad.layout import lay_out
from mechcad.layout.brief import Brief
from mechcad.layout.hardware.drives import motor_part
from mechcad.layout.parts import Instance, Layout, Part
from mechcad.mechanics.drive import DriveChoice, rate
from mechcad.mechanics.fits import built_fits
from mechcad.mechanics.loads import Loads, loads_on
from mechcad.mechanics.machine import AS_DRAWN, Machine
from mechcad.mechanics.masses import MassProperties
from mechcad.mechanics.strength.checks import Strength

if TYPE_CHECKING:
    import cadquery as cq

    from mechcad.cad.assembly import Body

_MOST_GIVE = math.radians(4)  # a pin that leans more than this elastically is worth a stiffer material


@dataclass(frozen=True)
class Job:
    """What stays the same while the sizes change. The machine has no `loading` if nothing loads it.

    `own` are the user's solids, and `actuators` those that fit the input, if it has one.
    """

    machine: Machine
    safety: float
    own: "tuple[Body, ...]" = ()
    actuators: tuple[Cylinder, ...] = ()
    alloy: bool = False  # the shafts are of alloy steel
    forks: bool = False  # a pin that cannot grow may ask for a fork

    @property
    def mover(self) -> Mover:
        return self.machine.mover

    @property
    def copies(self) -> int:
        return len(self.machine.phases) or 1


@dataclass(frozen=True)
class Trial:
    """One layout and how it fares. `obstacle` says why the larger sizes that it needs could not be laid out."""

    job: Job
    brief: Brief
    layout: Layout
    solids: "dict[Part, cq.Shape]"
    bodies: "list[Body]"
    machine: Machine  # with the fits and the masses of these parts
    loads: Loads | None = None
    strength: Strength | None = None
    drive: DriveChoice | None = None
    obstacle: tuple[Finding, ...] = ()

    @property
    def masses(self) -> dict[str, MassProperties]:
        return dict(self.machine.masses[AS_DRAWN])

    @property
    def safety(self) -> float:
        return self.strength.min_safety if self.strength else math.inf

    @property
    def sway(self) -> float:
        return self.strength.sway if self.strength else 0.0

    @property
    def mass(self) -> float:
        return sum(body.mass for body in self.masses.values())

    @property
    def stiff(self) -> bool:
        return not self.strength or all(tilt.give < _MOST_GIVE for tilt in self.strength.tilts)

    def holds(self, safety: float) -> bool:
        return self.safety >= safety


def try_sizes(job: Job, brief: Brief) -> Trial:
    mechanism, layout = job.mover.mechanism, lay_out(job.mover, brief)
    layout = _in_alloy(layout) if job.alloy else layout
    from mechcad.cad.assembly import assemble, part_solids
    from mechcad.pipeline.weighing import link_masses

    solids = part_solids(layout.parts)
    placed = {AS_DRAWN: layout.instances, **layout.settings}
    bodies = {setting: assemble(instances, solids, mechanism.links) for setting, instances in placed.items()}
    densities = [instance.part.material.density for instance in layout.instances]
    densities += [layout.sizes.material.density] * len(job.own)
    masses = {setting: link_masses(zip((*own, *job.own), densities, strict=True)) for setting, own in bodies.items()}
    machine = replace(job.machine, fits=built_fits(brief.fabrication, mechanism, layout.structure), masses=masses)
    trial = Trial(job, brief, layout, solids, bodies[AS_DRAWN], machine)
    if machine.loading is None:
        return replace(trial, drive=_fitted_drive(job, brief, layout, 0.0, 0.0))
    from mechcad.mechanics.strength.checking import strength_under

    loads = loads_on(machine)
    drive = _fitted_drive(job, brief, layout, loads.peak_effort.value, machine.loading.speed)
    return replace(
        trial, loads=loads, strength=strength_under(loads, layout.structure, layout.sizes.material), drive=drive
    )


def _in_alloy(layout: Layout) -> Layout:
    """The same layout, with alloy steel in place of plain shaft steel."""
    alloy = alloy_steel(max(pin.nominal for pin in layout.structure.pins))
    parts = {part: replace(part, material=alloy) for part in layout.parts if part.material == SHAFT_STEEL}

    def changed(instances: tuple[Instance, ...]) -> tuple[Instance, ...]:
        return tuple(replace(each, part=parts.get(each.part, each.part)) for each in instances)

    pins = (replace(pin, material=alloy) if pin.material == SHAFT_STEEL else pin for pin in layout.structure.pins)
    return replace(
        layout,
        instances=changed(layout.instances),
        settings={name: changed(instances) for name, instances in layout.settings.items()},
        structure=replace(layout.structure, pins=tuple(pins)),
    )


def _fitted_drive(job: Job, brief: Brief, layout: Layout, effort: float, speed: float) -> DriveChoice | None:
    """The layout may take a larger motor than it was asked for, to suit its shaft."""
    if job.actuators:
        return rate(brief.cylinders[job.mover.mechanism.input], effort, speed)
    motors = (motor for motor in MOTORS if motor.kind == brief.fabrication.drive)
    return next((rate(motor, effort, speed) for motor in motors if motor_part(motor) in layout.parts), None)
