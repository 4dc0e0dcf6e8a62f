"""Everything one run has found out. Each exporter reads from it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from mechcad.design import Design
from mechcad.findings import Finding, has_error
from mechcad.synthesis import Solution
from mechcad.synthesis.verify import Candidate

if TYPE_CHECKING:
    import cadquery as cq

    from mechcad.cad.assembly import Body
    from mechcad.interference.verdict import Verdict
    from mechcad.layout.parts import Layout, Part
    from mechcad.mechanics.drive import DriveChoice
    from mechcad.mechanics.loads import Loads
    from mechcad.mechanics.masses import MassProperties
    from mechcad.mechanics.strength.checks import Strength
    from mechcad.mechanism import Mechanism


@dataclass(frozen=True)
class Run:
    """Fields fill in as the steps are taken. A check of a STEP file alone has only `bodies` and `verdict`.

    `files` are relative to `folder`.
    """

    name: str
    design: Design | None = None
    solution: Solution = field(default_factory=Solution)
    chosen: int | None = None
    picked: bool = False  # by the user
    loads: "Loads | None" = None  # on the chosen candidate; after a layout, with its parts' own masses
    without_springs: "Mechanism | None" = None  # the chosen one, before a build added its springs as links
    room_for_play: float = 0.0  # mm, where a first layout left too little
    layout: "Layout | None" = None
    masses: "dict[str, MassProperties]" = field(default_factory=dict)  # of each link as built, with or without loads
    strength: "Strength | None" = None  # None if nothing loads the parts
    drive: "DriveChoice | None" = None
    hand_force: float | None = None  # N, at the grip
    solids: "dict[Part, cq.Shape]" = field(default_factory=dict)
    bodies: "tuple[Body, ...]" = ()
    verdict: "Verdict | None" = None
    findings: tuple[Finding, ...] = ()
    folder: Path | None = None
    files: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return not has_error(self.findings)

    @property
    def units(self) -> str:
        """In which a person reads this run's lengths."""
        return self.design.units if self.design else "mm"

    def noting(self, findings: Iterable[Finding]) -> "Run":
        return replace(self, findings=(*self.findings, *findings))

    @property
    def candidate(self) -> Candidate | None:
        return None if self.chosen is None else self.solution.candidates[self.chosen]
