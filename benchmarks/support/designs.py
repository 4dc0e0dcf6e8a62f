"""The designs that the sections time."""

import json
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.support.reference import TURN, FourBar, elbow

CONVEYOR_BEST = {
    "units": "cm",
    "task": {
        "kind": "guidance",
        "poses": [
            {"at": [0, 0], "angle": 0, "velocity": [0, 30, 30]},
            {"at": [-6, 11], "angle": 22},
            {"at": [-17, 13], "angle": 90},
        ],
    },
    "require": {"type": "crank-rocker", "link_length": [3, 30]},
}

# Jansen's leg, each pin with the two that place it: O and G are fixed, and M is the crank pin.
JANSEN_STEPS = {"U": ("M", "G"), "L": ("M", "G"), "K": ("U", "G"), "N": ("K", "L"), "P": ("N", "L")}


def written(design: dict[str, Any], folder: str, name: str) -> Path:
    path = Path(folder, f"{name}.json")
    path.write_text(json.dumps(design), "utf-8")
    return path


def closed_path(points: Any) -> dict[str, Any]:
    return {"task": {"kind": "path", "points": np.c_[points.real, points.imag].tolist(), "closed": True}}


def teardrop(count: int) -> dict[str, Any]:
    """A leaning teardrop about 75 mm long, which no four-bar traces exactly."""
    t = np.linspace(0, TURN, count, endpoint=False)
    points = 36 * np.cos(t) + 22j * np.sin(t) * np.sin(t / 2) + 5j * np.cos(2 * t)
    return closed_path(points) | {"require": {"link_length": [0, 90]}}


def random_crank_rocker(random: np.random.Generator) -> FourBar:
    """Any crank-rocker whose other links are 1 to 6 cranks long, with no floor on its transmission angle."""
    while True:
        crank = random.uniform(15, 60)
        coupler, follower, frame = lengths = crank * random.uniform(1, 6, 3)
        if crank + 2 * lengths.max() < lengths.sum():
            break
    a = crank * np.exp(1j * random.uniform(0, TURN))
    angle = np.arccos((coupler**2 + abs(frame - a) ** 2 - follower**2) / (2 * coupler * abs(frame - a)))
    b = a + coupler * np.exp(1j * (np.angle(frame - a) + random.choice([-1, 1]) * angle))
    p = a + (b - a) * random.uniform(0.2, 2) * np.exp(1j * random.uniform(0, TURN))
    spin, shift = np.exp(1j * random.uniform(0, TURN)), complex(*random.uniform(-200, 200, 2))
    return FourBar(*(complex(shift + spin * place) for place in (0, a, b, frame, p)))


def moved(places: dict[str, Any], steps: dict[str, tuple[str, str]], crank: tuple[str, str], inputs: Any) -> Any:
    """A chain of pins, each placed from two earlier ones, after its crank (pivot, pin) has turned by `inputs`."""
    pivot, pin = crank
    found = places | {pin: places[pivot] + (places[pin] - places[pivot]) * np.exp(1j * inputs)}
    for name, (first, last) in steps.items():
        found[name] = elbow(found[first], found[last], (places[first], places[name], places[last]))
    return found


def jansen_legs(leg: Any, count: int) -> dict[str, Any]:
    """Copies of a leg (a Mechanism), spaced evenly round one crank and all driven by its one pin."""
    places = {name: complex(*item.at[:2]) for name, item in {**leg.joints, **leg.points}.items()}
    joints: dict[str, Any] = {}
    points = {}
    for index in range(count):
        turn = TURN * index / count
        for name, place in moved(places, JANSEN_STEPS, ("O", "M"), -turn).items():
            turned = places["O"] + (place - places["O"]) * np.exp(1j * turn)
            at = [turned.real, turned.imag]
            if name in leg.points:
                points[f"{name}{index}"] = {"at": at, "link": f"{leg.points[name].link}{index}"}
                continue
            joint = joints.setdefault(name if name in ("O", "M") else f"{name}{index}", {"at": at, "links": []})
            links = [link if link in leg.joints["O"].links else f"{link}{index}" for link in leg.joints[name].links]
            joint["links"] = list(dict.fromkeys([*joint["links"], *links]))
    return {"task": {"kind": "linkage", "input": "O", "joints": joints, "points": points}}


def walker(legs: int) -> dict[str, Any]:
    """The template, with so many legs spaced evenly round its crankshaft."""
    from mechcad.design.templates import templates

    design = tomllib.loads(templates()["walker"].read_text("utf-8"))
    return design | {"repeat": {"phases": [360 * leg / legs for leg in range(legs)]}}


def four_bar_chain(loops: int) -> dict[str, Any]:
    """A row of four-bars with 3 × loops + 1 joints. Each rocker drives the next, and the last has a load."""
    joints = {"O": {"at": [0, 0], "links": ["ground", "crank"]}}
    driver, start, height = "crank", [15, 0], 80
    for loop in range(1, loops + 1):
        coupler, rocker, x = f"coupler{loop}", f"rocker{loop}", 100 * loop
        joints[f"A{loop}"] = {"at": start, "links": [driver, coupler]}
        joints[f"B{loop}"] = {"at": [x, height], "links": [coupler, rocker]}
        joints[f"G{loop}"] = {"at": [x, 0], "links": ["ground", rocker]}
        arm = 60 if loop % 2 else 50  # so that a rocker's two pins are apart
        driver, start, height = rocker, [x, arm], arm + 2
    return {
        "task": {"kind": "linkage", "input": "O", "output": f"G{loops}", "joints": joints},
        "operation": {"speed": 30, "friction": 0.05},
        "load": [{"link": driver, "torque": 0.1, "resists": True}],
    }


def solved(design: Any) -> Any:
    """mechcad's first candidate for a design or a template's name, or None."""
    from mechcad.design import load
    from mechcad.synthesis import find_candidates

    return next(iter(find_candidates(load(design)).candidates), None)
