"""Finds the slides of a mechanism that are to be bought as cylinders."""

import numpy as np

from mechcad import units
from mechcad.catalogue.cylinders import ACTUATORS, Cylinder, actuators_for
from mechcad.findings import InputError, NoAnswer, error
from mechcad.mechanics.machine import Machine
from mechcad.mechanism import GROUND, Mechanism

_IN_LINE = 0.01  # mm: how far an eye may lie off the line of the other


def actuator_eyes(mechanism: Mechanism) -> tuple[str, str]:
    """The two joints that the input's cylinder hangs between. Raises InputError if the input is no such thing."""
    name, slide = mechanism.input, mechanism.joints[mechanism.input]

    def refusal(reason: str, remedy: str) -> InputError:
        message = f'fabrication.drive = "actuator" needs an input that slides between two eyes, but {reason}.'
        return InputError(error("no-cylinder", message, remedy))

    sketch = "Give the input slide two links of its own, each with one pin: the template 'hatch' shows how."
    if not slide.slides:
        raise refusal(f"the input {name} turns", 'Use "stepper", "servo" or "motor" for a turning input.')
    eyes: list[str] = []
    for link in slide.links:
        others = {key: joint for key, joint in mechanism.joints_of(link).items() if key != name}
        if link == GROUND:
            raise refusal(f"the input {name} slides on the frame", sketch)
        if len(others) != 1 or any(joint.travels for joint in others.values()):
            raise refusal(f"the link '{link}' does not end in one pin", sketch)
        eyes += others
    first, second = (np.array(mechanism.joints[eye].at) for eye in eyes)
    if (off := np.linalg.norm(np.cross(second - first, slide.axis))) > _IN_LINE:
        axis = ", ".join(units.number(value) for value in second - first)
        miss = units.length(off, ".3g")
        raise refusal(f"its axis misses the line from {eyes[0]} to {eyes[1]} by {miss}", f"Use axis = [{axis}].")
    return eyes[0], eyes[1]


def stock_actuators(machine: Machine) -> list[Cylinder]:
    """Those that reach over the input's range in every setting, the lightest first. Raises NoAnswer if none does."""
    first, second = actuator_eyes(machine.mechanism)
    motions = [mover.motion(np.array(mover.mechanism.span)) for mover in machine.movers.values()]
    lengths = np.linalg.norm([motion.trace(first)[0] - motion.trace(second)[0] for motion in motions], axis=-1)
    shortest, longest = lengths.min(), lengths.max()
    if found := actuators_for(shortest, longest):
        return found
    apart = units.span(shortest, longest, ".1f")
    message = f"No stock actuator has its eyes from {apart} apart, as {first} and {second} are."
    long_enough = [a for a in ACTUATORS if a.stroke >= longest - shortest]
    if not long_enough:
        most = units.length(max(a.stroke for a in ACTUATORS), 1)
        remedy = f"The longest stroke is {most}. Move its eyes nearer to the pivot."
    else:
        near = min(long_enough, key=lambda a: max(a.closed - shortest, longest - a.closed - a.stroke))
        stroke, reach = units.length(near.stroke, 1), units.span(near.closed, near.closed + near.stroke, 1)
        remedy = f"The nearest, with a stroke of {stroke}, reaches from {reach}. Move {first} or {second} to suit."
    raise NoAnswer(error("no-stock-actuator", message, remedy))
