"""A linkage with all the ways in which it is used: its settings, its copies and its strokes.

This is the one place that says what the cases are. Limits, loads, play, strength and the drive all read them here.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

from mechcad.design import Design
from mechcad.findings import NoAnswer, error
from mechcad.kinematics import mover_for
from mechcad.kinematics.motion import Mover
from mechcad.kinematics.repeat import copy_name, repeated
from mechcad.mechanics.cases import Case, CaseName, Unit
from mechcad.mechanics.fits import Fits, usual_fits
from mechcad.mechanics.load_case import LoadCase
from mechcad.mechanics.masses import MassProperties
from mechcad.mechanism import Mechanism

AS_DRAWN = ""  # the name of the setting in which the parts are shown


@dataclass(frozen=True, eq=False)
class Machine:
    """By setting, `linkages` move the one linkage that the task gave, and `movers` all that is built.

    That is every copy, each `phases` ahead, and in a build the springs too. `masses` are the links' own, by setting.
    `loading` is None until the design's loads are put on, and `unit` is that of the task's error.
    """

    linkages: Mapping[str, Mover]
    movers: Mapping[str, Mover]
    fits: Fits
    phases: tuple[float, ...] = ()
    unit: Unit = "mm"
    loading: LoadCase | None = None
    masses: Mapping[str, Mapping[str, MassProperties]] = field(default_factory=dict)

    @property
    def mover(self) -> Mover:
        return self.movers[AS_DRAWN]

    @property
    def mechanism(self) -> Mechanism:
        return self.mover.mechanism

    @cached_property
    def linkage_cases(self) -> list[Case]:
        """Each copy by itself, in each setting: for what no load changes, such as angles, places and play."""
        if not self.phases:
            return [Case(m, self.fits, name=CaseName(name), unit=self.unit) for name, m in self.linkages.items()]
        return [
            Case(mover, self._fits_of(copy), name=CaseName(setting, copy), unit=self.unit, lead=phase)
            for setting, mover in self.linkages.items()
            for copy, phase in enumerate(self.phases)
        ]

    @cached_property
    def cases(self) -> list[Case]:
        """All the copies together under their loads, in each setting and on each stroke that differs."""
        assert self.loading is not None
        cases = []
        for setting, mover in self.movers.items():
            loading = self.loading if setting == AS_DRAWN else self.loading.in_setting(self.mechanism, setting)
            masses = self.masses.get(setting, {})
            cases.append(Case(mover, self.fits, loading, masses, CaseName(setting)))
            if loading.has_drag and not mover.comes_round:
                cases.append(Case(mover, self.fits, loading.reversed(), masses, CaseName(setting, returning=True)))
        return cases

    def building(self, mechanism: Mechanism, fits: Fits, loading: LoadCase) -> "Machine":
        """With more in what is built, such as the links of springs."""
        movers = self.movers if mechanism is self.mechanism else _in_settings(mover_for(mechanism))
        return replace(self, movers=movers, fits=fits, loading=loading)

    def _fits_of(self, copy: int) -> Fits:
        """Those of one copy, under the names that they have in the linkage."""

        def names(name: str) -> tuple[str, str]:
            return copy_name(name, copy), name

        linkage, gaps = self.linkages[AS_DRAWN].mechanism, {}
        for name, joint in linkage.joints.items():
            for link in joint.links:
                holes = product(names(name), names(link))
                gaps[name, link] = next(self.fits.gaps[hole] for hole in holes if hole in self.fits.gaps)
        return replace(self.fits, gaps=gaps)


def machine_of(design: Design, linkage: Mover, unit: Unit = "mm") -> Machine:
    """Unloaded, and with the usual fits. Raises NoAnswer if a setting or a copy would lock."""
    linkages = _in_settings(linkage)
    phases = design.repeat.phases if design.repeat else ()
    movers = {AS_DRAWN: mover_for(repeated(linkage, phases))} if phases else linkages
    return Machine(linkages, movers, usual_fits(design.fabrication, movers[AS_DRAWN].mechanism), phases, unit)


def as_drawn(design: Design, linkage: Mover, unit: Unit = "mm") -> Machine:
    """The one linkage alone, in the setting in which it is drawn."""
    movers = {AS_DRAWN: linkage}
    return Machine(movers, movers, usual_fits(design.fabrication, linkage.mechanism), unit=unit)


def _in_settings(mover: Mover) -> dict[str, Mover]:
    mechanism, movers = mover.mechanism, {AS_DRAWN: mover}
    for name in mechanism.settings:
        movers[name] = mover_for(mechanism.in_setting(name))
        if not movers[name].reach.covers(mechanism.span):
            message = f"In the setting '{name}' the linkage locks."
            raise NoAnswer(error("setting-locks", message, "Make the adjustment smaller."))
    return movers
