"""The forces in a mechanism in one state. Lengths are mm, forces N and moments N·mm."""

from collections.abc import Mapping
from dataclasses import dataclass

from mechcad.geometry import Array
from mechcad.mechanics.cases import CaseName
from mechcad.mechanics.load_case import PlacedLoad


@dataclass(frozen=True)
class Wrench:
    """A force through `at` and a moment, each [sample, 3], as the link that they act on sees them.

    They are carried back to the link's reference position, so they can be set against its parts as those are placed.
    """

    at: Array
    force: Array
    moment: Array


@dataclass(frozen=True)
class Forces:
    """Each moving link's `reactions` and `applied` wrenches add up to nothing; in a planar linkage, within its plane.

    `effort` is what the drive gives: N·mm, or N for a sliding input. It is part of the input joint's reactions.
    """

    case: CaseName
    inputs: Array
    effort: Array
    reactions: Mapping[tuple[str, str], Wrench]  # (joint, link): what the joint does to that link
    applied: Mapping[str, tuple[Wrench, ...]]  # by link: loads, springs, weight and inertia
    # The largest force on any of a joint's links. It leaves out the drive's push and a spring's own force on its eyes,
    # both of which `reactions` holds.
    joint_forces: Mapping[str, Array]
    spring_lengths: tuple[Array, ...]
    shaking: Array  # [sample, 3]: what the inertia of the moving masses does to the frame
    frame_force: Array  # [sample, 3]: all that the joints and springs do to the frame
    locked: Array  # where friction jams it, whatever the effort. The figures there leave friction out.
    limited: Array  # where only the gaps in the joints bound the reactions
    missed: tuple[PlacedLoad, ...]  # those whose `during` holds none of the inputs
