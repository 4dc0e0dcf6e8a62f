"""Decides one pair over the whole motion, and describes its clash if it has one."""

from itertools import groupby

import numpy as np

from mechcad.geometry import vec
from mechcad.interference.overlap import SPECK, Overlap, Undecidable, common
from mechcad.interference.passage import Course, Passage
from mechcad.interference.scene import MovingScene, Pair
from mechcad.interference.sweep import contacts, deepest
from mechcad.interference.verdict import Clash

Range = tuple[float, float]

SAMPLES = 48  # shared among the ranges of contact, to find the worst of a clash
HALVINGS = 10


def find_clash(scene: MovingScene, pair: Pair) -> Clash | None:
    """An overlap is there at the start, or it begins where two surfaces cross."""
    low, high = scene.mechanism.span
    start = 0.0 if low <= 0 <= high else low
    if scene.links[pair[0]] == scene.links[pair[1]]:
        return _lasting_clash(Passage(scene, pair), start) if scene.overlap(pair, scene.placement(pair)) else None
    passage = Passage(scene, pair)
    if passage.steady:
        return _lasting_clash(passage, start)
    if not all(skin.complete for skin in passage.skins):
        raise Undecidable("a face of one of them cannot be meshed")
    faces = passage.crossing_faces
    touching = contacts(Course(passage, "outer", faces)) if faces else []
    if not (faces and touching):
        return _lasting_clash(passage, start)
    cores, witnesses, doubt = Course(passage, "core", faces), [], None
    for first, last in touching:
        nearest, apart = deepest(cores, first, last)
        # Facets can shift the deepest point of a graze, which lies mid-way through the contact.
        witness = next((value for value in (nearest, (first + last) / 2) if _overlap(passage, value)), None)
        if witness is not None:
            witnesses.append(witness)
        elif not apart:
            doubt = f"their meshes cross at input {scene.mechanism.input_text(nearest)}, but the solids do not overlap"
    if witnesses or _overlap(passage, start):
        return _described(passage, touching, witnesses or [start])
    if doubt:
        raise Undecidable(doubt)
    return None


def _overlap(passage: Passage, value: float) -> Overlap | None:
    return passage.scene.overlap(passage.pair, passage.placement(value))


def _clash(passage: Passage, overlap: Overlap, value: float, intervals: list[Range]) -> Clash:
    intervals = sorted(intervals, key=lambda interval: not interval[0] <= value <= interval[1])
    at = vec(passage.in_world(overlap.at, value))
    return Clash(passage.scene.names(passage.pair), overlap.volume, at, value, intervals[0], tuple(intervals[1:]))


def _lasting_clash(passage: Passage, value: float) -> Clash | None:
    overlap = _overlap(passage, value)
    return _clash(passage, overlap, value, [passage.scene.mechanism.span]) if overlap else None


def _described(passage: Passage, touching: list[Range], witnesses: list[float]) -> Clash:
    """Between the ranges of contact nothing crosses, so one sample speaks for each stretch there."""
    span, closed = passage.scene.mechanism.span, all(skin.closed for skin in passage.skins)

    def volume(value: float) -> float:
        return common(*passage.skins, passage.placement(value), "inner").volume() if closed else 0.0

    count = max(SAMPLES // len(touching), 5)
    inputs = np.unique([*span, *witnesses, *np.concatenate([np.linspace(*ends, count) for ends in touching])]).tolist()
    volumes = [volume(value) for value in inputs]
    if max(volumes) <= SPECK:  # too shallow for the meshes to follow
        worst, overlap = witnesses[0], _overlap(passage, witnesses[0])
        assert overlap
        grazes = [ends for ends in touching if any(ends[0] <= value <= ends[1] for value in witnesses)]
        return _clash(passage, overlap, worst, grazes or [span])

    def edge(inside: int, outside: int) -> float:
        if not 0 <= outside < len(inputs):
            return inputs[inside]
        good, bad = inputs[inside], inputs[outside]
        for _ in range(HALVINGS):
            middle = (good + bad) / 2
            good, bad = (middle, bad) if volume(middle) > SPECK else (good, middle)
        return bad

    runs = [list(run) for hit, run in groupby(range(len(inputs)), lambda k: volumes[k] > SPECK) if hit]
    intervals = [(edge(run[0], run[0] - 1), edge(run[-1], run[-1] + 1)) for run in runs]
    peak = int(np.argmax(volumes))
    most, worst = volumes[peak], inputs[peak]
    reach = float(np.diff(inputs[max(peak - 1, 0) : peak + 2]).max())
    for _ in range(HALVINGS // 2):
        reach /= 2
        trials = [value for value in (worst - reach, worst + reach) if span[0] <= value <= span[1]]
        most, worst = max([(most, worst), *((volume(value), value) for value in trials)])
    worst, overlap = next((value, found) for value in (worst, *witnesses) if (found := _overlap(passage, value)))
    return _clash(passage, overlap, worst, _joined_round(passage.scene, intervals, worst))


def _joined_round(scene: MovingScene, intervals: list[Range], worst: float) -> list[Range]:
    """A clash that runs through the end of a full cycle is one interval, placed to hold `worst`."""
    (low, high), period = scene.mechanism.span, scene.mover.reach.period
    if len(intervals) < 2 or not period or abs(high - low - period) > 1e-9:
        return intervals
    first, *middle, last = intervals
    if first[0] > low or last[1] < high:
        return intervals
    return [(last[0], first[1] + period) if worst >= last[0] else (last[0] - period, first[1]), *middle]
