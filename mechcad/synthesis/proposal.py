"""What a synthesis method hands to the verifier.

A method is a module with two functions:

    def synthesise(design: Design) -> Proposals
    def measure(design: Design, proposal: Proposal, mover: Mover) -> Fit

`measure` must use the simulated motion alone, never the equations that found the mechanism. Where the task's
`chains_are_last_resort`, a third function says whether the method's own solution calls for the search over chains:

    def needs_chains(design: Design, own: Solution) -> bool
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from mechcad.design import Design
from mechcad.design.targets import targets_outside
from mechcad.findings import Finding, error, warning
from mechcad.geometry import Array, carry, flat, wrapped
from mechcad.kinematics.measures import Stroke
from mechcad.kinematics.motion import Mover
from mechcad.mechanism import Mechanism
from mechcad.synthesis.winding import winding_findings

OUT_OF_REACH = "positions_out_of_reach"  # in a proposal's details; counted from 1
MOVED_AT_ONCE = 2000  # inputs, which bounds the memory
T = TypeVar("T")


@dataclass(frozen=True)
class Proposal:
    """`precision_inputs` are signed and not wrapped. `details` go into the report as they are: mm and degrees.

    `positions` says where some joints or points should be at each precision input, as complex numbers. The verifier
    looks for these positions on the motion, and sets `defects` by what it finds.
    """

    mechanism: Mechanism
    precision_inputs: tuple[float, ...] = ()
    defects: tuple[str, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    positions: Mapping[str, Array] = field(default_factory=dict)

    def within_reach(self, mover: Mover) -> Array:
        """Which of the positions the input alone brings the mechanism to."""
        reached = np.array([mover.reach.covers(value) for value in self.precision_inputs])
        reached[np.array(self.details.get(OUT_OF_REACH, []), int) - 1] = False
        return reached

    def out_of_reach(self, key: str) -> Iterator[Finding]:
        if numbers := self.details.get(OUT_OF_REACH):
            first = f"{key}[{numbers[0]}]" + (f" and {len(numbers) - 1} more" if len(numbers) > 1 else "")
            yield warning("out-of-reach", f"The input alone does not reach {first}; the error is measured on the rest.")


@dataclass(frozen=True)
class Proposals:
    """Best first. The verifier keeps the order, and drops those that fail.

    `every_root` says that these are all the real roots, so the failures are worth reporting as `rejected`.
    """

    ranked: Sequence[Proposal]
    every_root: bool = False
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class Fit:
    """How well the motion does the task. `error` and `misses` are radians where `unit` is deg, else millimetres.

    `misses` at `inputs` make the plot. `targets` [n, 3] are the places asked for, and `target_angles` those of poses.
    An error among `findings`, such as a missed exact target, rejects the candidate. `backward` says that it passes
    a target against the direction asked for, which is an order defect.
    """

    error: float = 0.0
    unit: Literal["mm", "deg"] = "mm"
    inputs: Array = field(default_factory=lambda: np.empty(0))
    misses: Array = field(default_factory=lambda: np.empty(0))
    targets: Array = field(default_factory=lambda: np.empty((0, 3)))
    target_angles: Array | None = None
    findings: tuple[Finding, ...] = ()
    backward: bool = False
    stroke: Stroke | None = None  # where the task has measured it

    @property
    def factor(self) -> float:
        """Multiplies `error` to give it in `unit`."""
        return float(np.degrees(1)) if self.unit == "deg" else 1.0

    def has(self, code: str) -> bool:
        return any(finding.code == code for finding in self.findings)


def task_of(design: Design, kind: type[T]) -> T:
    assert isinstance(design.task, kind)
    return design.task


def output_fit(mover: Mover, inputs: ArrayLike, outputs: ArrayLike) -> Fit:
    """The worst miss of the output joint's turn or travel, over those of the inputs that can be reached."""
    assert mover.mechanism.output is not None
    values, (low, high) = np.asarray(inputs, float), mover.reach.limits
    reached = (low <= values) & (values <= high)
    slides = mover.mechanism.joints[mover.mechanism.output].slides
    misses = mover.motion(values[reached]).value(mover.mechanism.output)[0] - np.asarray(outputs, float)[reached]
    misses = misses if slides else wrapped(misses)
    findings = () if slides else _output_winding(mover, values, np.asarray(outputs, float), np.flatnonzero(reached))
    return Fit(float(abs(misses).max()), "mm" if slides else "deg", values[reached], misses, findings=tuple(findings))


def _output_winding(mover: Mover, inputs: Array, outputs: Array, reached: Array) -> Iterator[Finding]:
    """The pairs may be listed in any order, so the steps are those between neighbouring inputs."""
    mechanism, order = mover.mechanism, reached[np.argsort(inputs[reached])]
    return winding_findings(
        lambda values: mover.motion(values).turn(str(mechanism.output))[0],
        inputs[order],
        outputs[order],
        "the output",
        lambda step: f"input {mechanism.input_text(inputs[order[step]])}",
    )


def traced_at(mover: Mover, inputs: Array) -> Array:
    """Where P is, as complex numbers. An input beyond a dead point counts as that one: the verifier reports locks."""
    point, reachable = mover.mechanism.points["P"], np.clip(inputs, *np.multiply(mover.reach.limits, 1 - 1e-9))
    link, parts = mover.mechanism.links.index(point.link), np.array_split(reachable, 1 + len(inputs) // MOVED_AT_ONCE)
    return np.concatenate([flat(carry(mover.poses(part)[:, link], point.at)) for part in parts])


def change_it(what: str, may_approximate: bool) -> str:
    return f"Change the {what} a little{'' if may_approximate else ', or set require.max_error to accept a near fit'}."


def nothing_feasible(message: str, *remedies: str) -> Finding:
    return error("nothing-feasible", message, " ".join(filter(None, (*remedies, "The nearest miss follows."))))


def more_links(design: Design) -> str:
    """Advice for a poor fit: more links, where the design has not tried them and they can help."""
    require, task = design.require, design.task
    if outside := targets_outside(design):
        return f"No linkage can reach {outside[0]}, which lies outside require.within. Move it, or enlarge the box."
    allowed = (require.link_count or require.max_links or 4) > 4
    if allowed or require.type or not task.opens_to_chains:
        return ""
    return "More links can fit more closely: set require.max_links = 6 or 8."
