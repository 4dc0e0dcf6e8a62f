"""Mechanisms with random masses and loads, for the tests of the dynamics."""

import numpy as np

from mechcad.design.fabrication import Fabrication
from mechcad.design.loading import load
from mechcad.geometry import rotation, vec
from mechcad.kinematics.measures import cycle_inputs
from mechcad.mechanics.cases import Case, evaluate
from mechcad.mechanics.dynamics import inverse_dynamics
from mechcad.mechanics.fits import usual_fits
from mechcad.mechanics.load_case import LoadCase, PlacedLoad, PlacedSpring
from mechcad.mechanics.masses import MassProperties
from mechcad.mechanism import Point
from mechcad.pipeline.solving import solve


def solved(design, **overrides):
    return solve(load(design, {key.replace("__", "."): value for key, value in overrides.items()}))


def fits_of(mover):
    return usual_fits(Fabrication(), mover.mechanism)


def forces_of(mover, loading, masses=None, inputs=None):
    """On the way out, by default over the range."""
    case = Case(mover, fits_of(mover), loading, masses or {})
    return inverse_dynamics(evaluate(case, cycle_inputs(mover.mechanism) if inputs is None else inputs))


def linkage(joints, **tables):
    """A design from {name: (at, 'link link'[, the axis of a slide])}. The first joint is the input."""
    entries = {
        name: {"at": at, "links": links.split()} | ({"type": "prismatic", "axis": axis[0]} if axis else {})
        for name, (at, links, *axis) in joints.items()
    }
    task = {"kind": "linkage", "input": next(iter(joints)), "joints": entries} | tables.pop("task", {})
    return {"task": task, **tables}


def random_masses(mechanism, random):
    masses, size = {}, mechanism.size
    for link in mechanism.links[1:]:
        joints = list(mechanism.joints_of(link).values())
        mass, centre = random.uniform(0.02, 0.1), np.mean([joint.at for joint in joints], axis=0)
        turn, moments = rotation(random.normal(size=3), random.uniform(0, 3))[:3, :3], random.uniform(1, 2, 3)
        centre = centre + random.normal(size=3) * size / 20
        masses[link] = MassProperties(mass, vec(centre), turn @ np.diag(moments) @ turn.T * mass * (size / 10) ** 2)
    return masses


def random_case(mechanism, random):
    size = mechanism.size
    links = [k for k in mechanism.links[1:] if any(j.type != "spherical" for j in mechanism.joints_of(k).values())]

    def place(link):
        return vec(next(iter(mechanism.joints_of(link).values())).at + random.normal(size=3) * size / 8)

    loads = [
        PlacedLoad(link, place(link), vec(random.normal(size=3)), vec(random.normal(size=3) * size / 4), 0.1, size)
        for link in links[-2:]
    ]
    far = [Point("ground", vec(np.add(place("ground"), way * size))) for way in (2, -2)]
    springs = (
        PlacedSpring((far[0], Point(links[-1], place(links[-1]))), rate=1 / size, free_length=size),
        PlacedSpring((far[1], Point(links[0], place(links[0]))), force=2.0),
    )
    speed = random.choice([-1, 1]) * (size if mechanism.input_unit == "mm" else 9.0)
    return LoadCase(tuple(loads), springs, speed=speed, gravity=vec(random.normal(size=3) * 5000))
