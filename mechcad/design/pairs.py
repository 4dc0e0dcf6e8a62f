"""The tasks that give an output for each input, checked and written as pairs that count from the first."""

from collections.abc import Sequence

import numpy as np

from mechcad.design.formula import parse_formula
from mechcad.design.tasks import FunctionTask, PpgcTask, RgcrTask
from mechcad.findings import InputError, error, listing
from mechcad.geometry import TURN, Array, wrapped

MEASURED_SAMPLES = 721
SAME = 1e-9
LARGEST_STEP = 0.25  # of the formula's range, between two measured samples: more is a jump or a pole
ShaftTask = PpgcTask | RgcrTask
_FORMULA_KEYS = ("x", "input_swing", "output_swing")


def read_pairs(task: FunctionTask) -> tuple[Array, Array]:
    """Inputs and outputs in radians or millimetres. A formula gives MEASURED_SAMPLES of them, evenly spaced."""
    if (task.pairs is None) == (task.formula is None):
        fault = "has neither pairs nor formula" if task.pairs is None else "has both pairs and formula"
        raise InputError(error("pairs-or-formula", f"The task {fault}.", "Give one: task.pairs or task.formula."))
    if task.absolute and (task.formula or task.retracted):
        message = f"task.absolute cannot go with task.{'formula' if task.formula else 'retracted'}."
        raise InputError(error("unused-key", message, "Remove it: the values then count from the first position."))
    inputs, outputs = _from_formula(task) if task.pairs is None else _from_table(task)
    if task.cylinder_length is not None and task.cylinder_length + inputs.min() <= 0:
        message = "The input would make the cylinder shorter than nothing."
        raise InputError(error("bad-cylinder", message, "task.retracted is its length at input 0."))
    return inputs, outputs


def _from_table(task: FunctionTask) -> tuple[Array, Array]:
    if unused := [f"task.{key}" for key in _FORMULA_KEYS if getattr(task, key) is not None]:
        raise InputError(error("unused-key", f"Only a formula uses {listing(unused)}.", "Remove that, or task.pairs."))
    pairs = np.array(task.pairs)
    inputs, outputs = (pairs - pairs[0]).T
    apart, risen = (np.asarray if slides else wrapped for slides in (task.input_slides, task.output_slides))
    for first, second in np.argwhere(np.triu(abs(apart(inputs[:, None] - inputs)) < SAME, 1))[:1]:
        same_output = abs(risen(outputs[first] - outputs[second])) < SAME
        fault = "repeats" if same_output else "asks for another output at the input of"
        message = f"task.pairs[{second + 1}] {fault} task.pairs[{first + 1}]."
        raise InputError(error("repeated-pair", message, "Remove one of them. Inputs a whole turn apart are the same."))
    if (len(pairs) > 2 or task.input_slides or task.output_slides) and abs(risen(outputs)).max() < SAME:
        message = "Every output in task.pairs is the same, and a four-bar's output cannot stand still."
        raise InputError(error("constant-function", message, "Let the output move."))
    return inputs, outputs


def _from_formula(task: FunctionTask) -> tuple[Array, Array]:
    if task.formula is None or task.x is None or task.input_swing is None or task.output_swing is None:
        missing = listing(f"task.{key}" for key in _FORMULA_KEYS if getattr(task, key) is None)
        remedy = "Give x = [from, to], and the degrees that the input and the output turn over that range."
        raise InputError(error("missing-key", f"A formula also needs {missing}.", remedy))
    for key, span in zip(_FORMULA_KEYS, (task.x[1] - task.x[0], task.input_swing, task.output_swing), strict=True):
        if span == 0:
            raise InputError(error("empty-range", f"task.{key} spans nothing.", "Give it a range that is not zero."))
    if abs(task.input_swing) > TURN + SAME and not task.input_slides:
        message = "task.input_swing is more than a turn, and a four-bar repeats itself after one."
        raise InputError(error("swing-too-large", message, "Keep it to 360 degrees, and gear the input."))
    x = np.linspace(*task.x, MEASURED_SAMPLES)
    values = parse_formula(task.formula)(x)
    values = values / (abs(values).max() or 1)
    if np.ptp(values) < 1e-12:
        message = "task.formula is constant over task.x, and a four-bar's output cannot stand still."
        raise InputError(error("constant-function", message, "Give a formula that changes with x."))
    steps = abs(np.diff(values))
    if steps.max() > LARGEST_STEP * np.ptp(values):
        message = f"task.formula jumps near x = {x[steps.argmax()]:.3g}, and no linkage can follow a jump."
        raise InputError(error("formula-undefined", message, "Keep task.x to one side of that value."))
    # The output spans its swing from the least value to the greatest, and turns the swing's way from start to end.
    rise = values - values[0]
    way = np.sign(rise[-1] if abs(rise[-1]) > SAME * np.ptp(rise) else rise[abs(rise).argmax()])
    return np.linspace(0, task.input_swing, MEASURED_SAMPLES), rise * way * task.output_swing / np.ptp(rise)


def check_shafts(task: ShaftTask, dimensions: Sequence[str]) -> None:
    given = [key for key in dimensions if getattr(task, key) is not None]
    if task.pairs is not None and given:
        message = f"task.pairs: the dimensions are computed from the pairs, so {listing(given)} cannot be given too."
        raise _invalid(message, f"Remove pairs, or remove {listing(given)}.")
    if task.pairs is None and len(given) < len(dimensions):
        missing = listing(f"task.{key}" for key in dimensions if key not in given)
        raise _invalid(f"{missing}: missing.", f"Give all of {listing(dimensions)}, or give pairs instead.")
    if task.range and task.range[0] == task.range[1]:
        raise _invalid("task.range: its two ends are the same.", "Give the input's first and last value.")
    if task.pairs is not None:
        _check_pairs(task)


def _check_pairs(task: ShaftTask) -> None:
    if len(task.pairs or ()) < 2:
        raise _invalid("task.pairs: one pair describes no motion.", "Give two pairs or more.")
    inputs, outputs = relative_pairs(task)
    apart = inputs[:, None] - inputs
    repeats = np.argwhere(np.triu(abs(apart if task.input_slides else wrapped(apart)) < 1e-9, 1))
    if len(repeats):
        first, second = repeats[0] + 1
        raise _invalid(f"task.pairs: pairs {first} and {second} put the input in the same position.", "Remove one.")
    steps = np.sign(np.diff(inputs))
    if (steps != steps[0]).any():
        message = f"task.pairs: the input turns back at pair {np.argmax(steps != steps[0]) + 2}."
        raise _invalid(message, "List the pairs so that the input only rises or only falls.")
    if not task.input_slides and abs(inputs[-1]) > TURN:
        raise _invalid("task.pairs: the inputs span more than one turn.", "Keep them within 360 deg.")
    if abs(wrapped(outputs)).max() < 1e-9:
        raise _invalid("task.pairs: the output angle is the same in every pair.", "Give a pair in which it differs.")


def _invalid(message: str, remedy: str) -> InputError:
    return InputError(error("invalid-design", message, remedy))


def relative_pairs(task: ShaftTask) -> tuple[Array, Array]:
    """The inputs and the outputs, counted from the first pair."""
    pairs = np.array(task.pairs, float)
    return pairs[:, 0] - pairs[0, 0], np.unwrap(pairs[:, 1] - pairs[0, 1])
