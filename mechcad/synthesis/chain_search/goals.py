"""Every task as one kind of goal: targets that an output must pass in order, at given inputs or at free ones."""

from dataclasses import dataclass, replace

import numpy as np

from mechcad.design import Design
from mechcad.design.pairs import read_pairs
from mechcad.design.poses import read_poses
from mechcad.design.tasks import FunctionTask, GuidanceTask, PathTask, SixBarTask, StrokeTask
from mechcad.findings import NoAnswer, error
from mechcad.geometry import TURN, Array, flat
from mechcad.synthesis.chain_search.records import POINT, POSE, TRAVEL_OF_OUTPUT, TURN_OF_OUTPUT
from mechcad.synthesis.limits import boxes_of
from mechcad.synthesis.path.target import Target
from mechcad.synthesis.search import near_places

FREE = -1.0  # in `timing`
USUAL_GROUND = 100.0  # mm, for a stroke that holds no length
GROUND_SPANS = 2.0  # the frame's length in the goal's `unit`
DWELL_TARGETS = 23


@dataclass(frozen=True)
class ChainGoal:
    """Lengths count in `unit` millimetres from `centre`, and angles in radians.

    `targets` [n, 3] holds x, y and radius × angle, or the output alone; a closed path ends with its first point again.
    `timing` is each target's share of the input's travel, which runs from `start` through `span` (None if free).
    `worst` says that the task's error is the largest miss and not the rms. `rests` are targets at which the output
    turns back. `ground` places the output's pivot, and `bearings` are the directions of the input and output links.
    """

    follower: int
    targets: Array
    timing: Array
    unit: float
    centre: complex = 0j
    start: float = 0.0
    span: float | None = None
    closed: bool = False
    worst: bool = True
    exact: bool = False
    radius: float = 1.0
    input_slides: bool = False
    rests: tuple[int, ...] = ()
    ground: complex | None = None
    bearings: tuple[complex, complex] = (0j, 0j)
    inputs: tuple[float, ...] = ()  # those that a function's report names, in millimetres or radians

    @property
    def has_output(self) -> bool:
        return self.follower > POSE

    @property
    def is_stroke(self) -> bool:
        return self.has_output and self.closed

    @property
    def is_timed(self) -> bool:
        return bool((self.timing[1:-1] != FREE).any()) or self.has_output

    @property
    def error_unit(self) -> float:
        """Multiplies a miss to give it in millimetres or radians."""
        return 1 / self.radius if self.follower == TURN_OF_OUTPUT else self.unit


def goal_of(design: Design) -> ChainGoal:
    task = design.task
    if isinstance(task, PathTask):
        return _path(flat(task.points), task.closed, Target.of(task).inputs)
    if isinstance(task, SixBarTask):
        inputs = None if task.input_angles is None else np.subtract(task.input_angles, task.input_angles[0])
        return replace(_path(flat(task.points), False, inputs), exact=True)
    if isinstance(task, GuidanceTask):
        return _guidance(design)
    if isinstance(task, FunctionTask):
        goal = _function(task)
        has_place = task.absolute or not (task.input_slides or task.output_slides)
        return goal if has_place else _placed(design, goal, task.ground)
    assert isinstance(task, StrokeTask)
    return _placed(design, _stroke(task), task.ground)


def _placed(design: Design, goal: ChainGoal, ground: float | None) -> ChainGoal:
    """Where the task gives the frame no place, it goes to `choose.near`, or to the middle of the boxes."""
    boxes = [box for box in boxes_of(design.require) if box.measure != "moving"] or boxes_of(design.require)
    frame = abs(goal.ground or 0) * goal.unit * (goal.follower == TURN_OF_OUTPUT)
    if goal.is_stroke and len(near := near_places(design)):
        line = near[-1] - near[0] or frame or 1
        centre, frame = near[0], (ground or abs(line)) * np.sign(line)
    elif boxes and (goal.is_stroke or any(box.excess(np.array([0, frame]), 1).max() > 0 for box in boxes)):
        lows, highs = (np.array([getattr(box, end) for box in boxes]) for end in ("low", "high"))
        low, high = complex(lows.real.max(), lows.imag.max()), complex(highs.real.min(), highs.imag.min())
        diagonal = high - low
        side = max(diagonal.real, 1j * diagonal.imag, key=abs)
        frame = min(frame, ground or 0.8 * abs(diagonal)) * np.sign(side if abs(side) > frame else diagonal)
        centre = (low + high - frame) / 2
    else:
        return goal
    return replace(goal, centre=complex(centre), ground=complex(frame) / goal.unit or None)


def _free_timing(count: int) -> Array:
    return np.r_[0, np.full(count - 2, FREE), 1]


def _channels(*columns: Array) -> Array:
    return np.pad(np.column_stack(columns), ((0, 0), (0, 3 - len(columns))))


def _path(points: Array, closed: bool, inputs: Array | None) -> ChainGoal:
    centre = complex(points.mean())
    unit = float(np.sqrt(np.mean(abs(points - centre) ** 2)))
    scaled = (np.r_[points, points[:1]][: len(points) + closed] - centre) / unit
    timing, span = _free_timing(len(scaled)), TURN if closed else None
    if inputs is not None:
        span = float(np.sign(inputs[-1]) * TURN if closed else inputs[-1])
        timing = np.r_[inputs / span, 1][: len(scaled)]
    return ChainGoal(POINT, _channels(scaled.real, scaled.imag), timing, unit, centre, 0.0, span, closed, worst=False)


def _guidance(design: Design) -> ChainGoal:
    poses = read_poses(design)
    if poses.condition_count > len(poses.places) or len(poses.places) < 2:
        message = "The search over longer chains needs two poses or more, and cannot keep to a velocity."
        raise NoAnswer(error("no-solution", message, "Replace each velocity with a second pose close by."))
    centre, unit = complex(poses.places.mean()), poses.radius
    places = (poses.places - centre) / unit
    targets = _channels(places.real, places.imag, np.unwrap(poses.angles))
    return ChainGoal(POSE, targets, _free_timing(len(places)), unit, centre)


def _output_goal(values: Array, timing: Array, slides: bool, unit: float, ground: float | None) -> ChainGoal:
    """An angle is weighed so that the output's whole swing counts as 1, as a length does."""
    radius = 1.0 if slides else 1 / max(float(np.ptp(values)), 0.1)
    targets = _channels(values / unit if slides else values * radius)
    follower = TRAVEL_OF_OUTPUT if slides else TURN_OF_OUTPUT
    return ChainGoal(follower, targets, timing, unit, radius=radius, ground=ground and ground / unit)


def _function(task: FunctionTask) -> ChainGoal:
    if task.retracted is not None:
        message = "The search over longer chains cannot be driven by a cylinder."
        raise NoAnswer(error("no-solution", message, 'Leave out task.retracted and set task.input = "slide".'))
    inputs, outputs = read_pairs(task)
    order, named = np.argsort(inputs), tuple((inputs if task.pairs else inputs[[0, -1]]).tolist())
    inputs, outputs, span = inputs[order], outputs[order], float(np.ptp(inputs))
    if not task.output_slides:
        outputs = np.unwrap(outputs)
        outputs -= outputs[np.argmin(order)]
    travels = [span] * task.input_slides + [float(np.ptp(outputs))] * task.output_slides
    unit = max(travels) if travels else (task.ground or USUAL_GROUND) / GROUND_SPANS
    goal = _output_goal(outputs, (inputs - inputs[0]) / span, task.output_slides, unit, task.ground)
    scale = unit if task.input_slides else 1.0
    goal = replace(goal, start=float(inputs[0]) / scale, span=span / scale, input_slides=task.input_slides)
    goal = replace(goal, inputs=named)
    if task.absolute and task.pairs:
        first, second = np.exp(1j * np.array(task.pairs[0])) * [not task.input_slides, not task.output_slides]
        goal = replace(goal, bearings=(first, second))
    return goal


def _stroke(task: StrokeTask) -> ChainGoal:
    """The output rests at 0 from the start, reaches the far end, and is back after one turn."""
    dwell, ratio = (task.dwell or 0.0) / TURN, task.wanted_ratio
    resting = np.linspace(0, dwell, DWELL_TARGETS if dwell else 1)
    turning = FREE if ratio is None else dwell + (1 - dwell) * ratio / (1 + ratio)
    values = np.r_[0 * resting, task.extent, 0]
    ground = task.ground or (None if task.output_slides else USUAL_GROUND)
    unit = task.travel or (ground or USUAL_GROUND) / GROUND_SPANS
    goal = _output_goal(values, np.r_[resting, turning, 1], task.output_slides, unit, ground)
    rests = () if ratio is None else (len(resting),) if dwell else (0, 1)
    return replace(goal, span=TURN, closed=True, rests=rests)
