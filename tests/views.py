"""Random loaded designs, and other views of them: turned, mirrored, drawn at another input, listed in another order.

The positions at another input come from the formulas here, and not from mechcad.
"""

import cmath
import csv
import math
import random
from collections import Counter
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

import mechcad


@dataclass(frozen=True)
class Machine:
    """`poses(angle)` gives each moving link's 4x4 displacement at an input in radians."""

    design: dict
    poses: Callable[[float], dict]


def _xy(place):
    return [place.real, place.imag]


def _joint(place, links, **more):
    return {"at": _xy(place), "links": links.split(), **more}


def _flat_pose(start, end, new_start, new_end):
    spin = (new_end - new_start) / (end - start)
    shift = new_start - spin * start
    return np.array([[spin.real, -spin.imag, 0, shift.real], [spin.imag, spin.real, 0, shift.imag], *np.eye(4)[2:]])


def _carried(pose, place):
    return complex(*(pose @ (place.real, place.imag, 0, 1))[:2])


def _knee(a, b, from_a, from_b):
    """Where two circles cross, to the left of the line from a to b."""
    span = abs(b - a)
    along = (from_a**2 - from_b**2 + span**2) / (2 * span)
    return a + (b - a) / span * complex(along, math.sqrt(from_a**2 - along**2))


def _linkage(joints, output, **more):
    return {"task": {"kind": "linkage", "input": "O", "output": output, "joints": joints, **more}}


def _four_bar(rng, crank):
    a, q = cmath.rect(crank, rng.uniform(1.2, 1.9)), complex(rng.uniform(110, 130), rng.uniform(-15, 15))
    coupler, rocker = rng.uniform(105, 125), rng.uniform(75, 95)
    b = _knee(a, q, coupler, rocker)

    def poses(angle):
        new_a = a * cmath.rect(1, angle)
        new_b = _knee(new_a, q, coupler, rocker)
        ends = {"crank": (0, a, 0, new_a), "coupler": (a, b, new_a, new_b), "rocker": (q, b, q, new_b)}
        return {link: _flat_pose(*places) for link, places in ends.items()}

    joints = {"O": _joint(0j, "ground crank"), "A": _joint(a, "crank coupler")}
    joints |= {"B": _joint(b, "coupler rocker"), "Q": _joint(q, "ground rocker")}
    return Machine(_linkage(joints, "Q"), poses)


def crank_rocker(rng):
    return _four_bar(rng, rng.uniform(24, 36))


def rocking_four_bar(rng):
    """It works over a part of a turn, and has a point on its coupler."""
    machine = _four_bar(rng, rng.uniform(55, 70))
    task = machine.design["task"]
    a, b = (complex(*task["joints"][name]["at"]) for name in "AB")
    point = a + (b - a) * complex(rng.uniform(0.3, 0.7), rng.uniform(0.3, 0.5))
    task["points"] = {"P": {"link": "coupler", "at": _xy(point)}}
    task["range"] = [rng.uniform(-25, -10), rng.uniform(15, 30)]
    return machine


def slider_crank(rng):
    a, rod, offset = cmath.rect(rng.uniform(24, 36), rng.uniform(0, 6)), rng.uniform(100, 140), rng.uniform(-20, 20)

    def piston(crank_pin):
        return complex(crank_pin.real + math.sqrt(rod**2 - (offset - crank_pin.imag) ** 2), offset)

    b = piston(a)

    def poses(angle):
        new_a = a * cmath.rect(1, angle)
        new_b = piston(new_a)
        ends = {"crank": (0, a, 0, new_a), "coupler": (a, b, new_a, new_b), "slider": (b, b + 1, new_b, new_b + 1)}
        return {link: _flat_pose(*places) for link, places in ends.items()}

    joints = {"O": _joint(0j, "ground crank"), "A": _joint(a, "crank coupler"), "B": _joint(b, "coupler slider")}
    joints["S"] = _joint(b, "ground slider", type="prismatic", axis=[1, 0])
    return Machine(_linkage(joints, "S"), poses)


def six_bar(rng):
    """A crank-rocker whose coupler drives a second rocker."""
    first = crank_rocker(rng)
    joints = first.design["task"]["joints"]
    a, b = (complex(*joints[name]["at"]) for name in "AB")
    c = a + (b - a) * complex(rng.uniform(0.4, 0.6), rng.uniform(0.3, 0.45))
    r, rod, lever = c + cmath.rect(150, rng.uniform(0.6, 2.4)), rng.uniform(110, 130), rng.uniform(110, 130)
    d = _knee(c, r, rod, lever)

    def poses(angle):
        found = first.poses(angle)
        new_c = _carried(found["coupler"], c)
        new_d = _knee(new_c, r, rod, lever)
        return found | {"rod": _flat_pose(c, d, new_c, new_d), "lever": _flat_pose(r, d, r, new_d)}

    joints = joints | {"C": _joint(c, "coupler rod"), "D": _joint(d, "rod lever"), "R": _joint(r, "ground lever")}
    return Machine(_linkage(joints, "R"), poses)


def _turn_about(axis, angle, through):
    pose = np.eye(4)
    pose[:3, :3] = Rotation.from_rotvec(angle * axis).as_matrix()
    pose[:3, 3] = through - pose[:3, :3] @ through
    return pose


def rssr(rng):
    """A crank rocks a skew shaft through a rod between two balls. The rod's pose is left out: nothing acts on it."""
    a = np.array([rng.uniform(15, 20), 0, rng.uniform(35, 45)])
    b = np.array([rng.uniform(145, 165), rng.uniform(0, 20), rng.uniform(40, 50)])
    q, axis = b - (0, 0, rng.uniform(70, 85)), Rotation.from_rotvec([0, 0, rng.uniform(-0.3, 0.3)]).apply([0, 1, 0])

    def poses(angle):
        crank = _turn_about(np.array([0, 0, 1]), angle, np.zeros(3))
        # The rod keeps its length where p·cos(turn) + s·sin(turn) = k.
        reach, arm = crank[:3, :3] @ a - q, b - q
        p, s = reach @ arm, reach @ np.cross(axis, arm)
        k = (reach @ reach + arm @ arm - (b - a) @ (b - a)) / 2
        turns = [math.atan2(s, p) + way * math.acos(k / math.hypot(p, s)) for way in (1, -1)]
        return {"crank": crank, "rocker": _turn_about(axis, max(turns, key=math.cos), q)}

    joints = {
        "O": {"at": [0, 0, 0], "links": ["ground", "crank"], "axis": [0, 0, 1]},
        "A": {"at": a.tolist(), "links": ["crank", "rod"], "type": "spherical"},
        "B": {"at": b.tolist(), "links": ["rod", "rocker"], "type": "spherical"},
        "Q": {"at": q.tolist(), "links": ["ground", "rocker"], "axis": axis.tolist()},
    }
    return Machine(_linkage(joints, "Q"), poses)


PLANAR = (crank_rocker, rocking_four_bar, slider_crank, six_bar)
KINDS = (*PLANAR, rssr)


def loaded(kind, seed):
    """A machine of this kind with forces, masses, gravity and friction, and perhaps springs and copies."""
    rng = random.Random(f"{kind.__name__} {seed}")
    machine = kind(rng)
    design, links = machine.design, list(machine.poses(0.0))
    task, size = design["task"], 2 if kind in PLANAR else 3

    def spot(link, share):
        places = [joint["at"] for joint in task["joints"].values() if link in joint["links"]]
        return {"link": link, "at": (np.multiply(places[0], 1 - share) + np.multiply(places[-1], share)).tolist()}

    def vector(length):
        direction = np.array([rng.gauss(0, 1) for _ in range(size)])
        return (length * direction / np.linalg.norm(direction)).tolist()

    speed = rng.choice([-1, 1]) * rng.uniform(20, 120)
    design["operation"] = {"speed": speed, "gravity": vector(9.81), "friction": rng.choice([0, 0.1, 0.2])}
    force = spot(rng.choice(links[1:]), rng.random()) | {"force": vector(rng.uniform(5, 40))}
    if "range" not in task and rng.random() < 0.5:
        start = rng.uniform(0, 360)
        force["during"] = [start, start + rng.uniform(60, 200)]
    masses = [spot(link, rng.random()) | {"mass": rng.uniform(0.05, 0.4)} for link in rng.sample(links, 2)]
    design["load"] = [force, *masses]
    if "rocker" in links:
        torque = rng.uniform(0.05, 0.5) * np.array(task["joints"]["Q"].get("axis", [0, 0, 1]))
        design["load"].append({"link": "rocker", "torque": torque.tolist(), "resists": rng.random() < 0.5})
        for share, side in rng.sample([(0.35, 1), (0.65, -1)], rng.choice([0, 1, 1, 2])):
            end = spot("rocker", share)
            anchor = np.add(end["at"], [side * rng.uniform(170, 200), rng.uniform(0, 40), 0][:size])
            ends = [{"link": "ground", "at": anchor.tolist()}, end]
            design.setdefault("spring", []).append({"ends": ends, "rate": rng.uniform(0.1, 0.3), "free_length": 100})
    if kind in (crank_rocker, slider_crank) and rng.random() < 0.3:
        design["repeat"] = {"phases": rng.choice([[0, 180], [0, 90], [0, 120, 240]])}
    return machine


def _is_planar(design):
    return len(design["task"]["joints"]["O"]["at"]) == 2


def _spots(design):
    """Each load, point and end of a spring."""
    ends = [end for spring in design.get("spring", ()) for end in spring["ends"]]
    return [*design["load"], *design["task"].get("points", {}).values(), *ends]


def _apply(matrix, table, key, weight=0.0):
    """Changes one vector of a table in place. A place has a weight of 1, and a direction of 0."""
    if key in table:
        count = len(table[key])
        table[key] = (matrix @ [*table[key], *[0] * (3 - count), weight])[:count].tolist()


def _transformed(design, matrix):
    """The axis of a turn, and a torque, point the other way in a mirror."""
    design, axial = deepcopy(design), matrix * np.sign(np.linalg.det(matrix))
    for joint in design["task"]["joints"].values():
        _apply(matrix, joint, "at", 1)
        _apply(matrix if joint.get("type") == "prismatic" else axial, joint, "axis")
    for spot in _spots(design):
        _apply(matrix, spot, "at", 1)
        _apply(matrix, spot, "force")
        _apply(axial, spot, "torque")
    _apply(matrix, design["operation"], "gravity")
    return design


def _change_inputs(design, change):
    """Changes each value of the input in place."""
    for table, key in [(design["task"], "range"), *((load, "during") for load in design["load"])]:
        if key in table:
            table[key] = sorted(map(change, table[key]))


def _count_backward(design):
    _change_inputs(design, lambda value: -value)
    design["operation"]["speed"] *= -1
    if "repeat" in design:
        design["repeat"]["phases"] = [-phase % 360 for phase in design["repeat"]["phases"]]


def _random_move(design, rng):
    size = 2 if _is_planar(design) else 3
    axis = np.array([rng.gauss(0, 1) for _ in range(3)] if size == 3 else [0, 0, 1])
    through = np.array([rng.uniform(-100, 100) for _ in range(3)])
    return _turn_about(axis / np.linalg.norm(axis), rng.uniform(0.2, 6), through)


def turned(machine, rng):
    return _transformed(machine.design, _random_move(machine.design, rng))


def mirrored(machine, rng):
    design = _transformed(machine.design, _random_move(machine.design, rng) @ np.diag([-1, 1, 1, 1]))
    if _is_planar(design):  # its axes still point along z
        _count_backward(design)
    return design


def redrawn(machine, rng):
    """At another input. Forces and torques keep their directions, since those are fixed to the ground."""
    design = deepcopy(machine.design)
    degrees = rng.uniform(*design["task"].get("range", (10, 350)))
    poses = machine.poses(math.radians(degrees)) | {"ground": np.eye(4)}
    for joint in design["task"]["joints"].values():
        _apply(next(poses[link] for link in joint["links"][::-1] if link in poses), joint, "at", 1)
    for spot in _spots(design):
        _apply(poses[spot["link"]], spot, "at", 1)
    _change_inputs(design, lambda value: value - degrees)
    return design


def relisted(machine, rng):
    """The joints, the links of each joint, the loads, the springs and their ends, all in another order."""
    design = deepcopy(machine.design)
    joints = design["task"]["joints"]
    design["task"]["joints"] = {name: joints[name] for name in rng.sample(list(joints), len(joints))}
    lists = [joint["links"] for joint in joints.values()] + [spring["ends"] for spring in design.get("spring", ())]
    for each in (*lists, design["load"], design.get("spring", [])):
        rng.shuffle(each)
    if joints["O"]["links"][0] != "ground":
        _count_backward(design)
    return design


VIEWS = (turned, mirrored, redrawn, relisted)


def in_view(machine, view, seed):
    return view(machine, random.Random(f"{view.__name__} {seed}"))


def figures(report):
    """The efforts and the play. Springs are numbered as they are listed, so the joints' forces are sorted."""
    loads = report["loads"]
    forces = sorted(joint["peak_force"] for joint in loads["joints"].values())
    return {
        "effort": loads["peak_effort"],
        "frame force": loads["peak_frame_force"],
        "play": report["play"]["worst"],
        **{f"joint force {rank}": force for rank, force in enumerate(forces)},
    }


def built(design, folder):
    """The report, and the parts list without the names: how many there are of each size, material and mass."""
    result, parts = mechcad.build(design, folder, only=["csv"]), Counter()
    assert result.ok, result.findings
    with (result.folder / "bom.csv").open(encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            size = row["standard"], row["size"], row["material"], round(float(row["mass_g"]), 1)
            parts[row["source"], *size] += int(row["quantity"])
    return result.report, parts
