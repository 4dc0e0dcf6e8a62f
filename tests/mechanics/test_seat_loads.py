"""Pins and seats of hand-made structures, against textbook statics."""

import numpy as np
import pytest
import shapely

from mechcad.catalogue.materials import MATERIALS, SCREW_STEEL
from mechcad.geometry import translation
from mechcad.kinematics import mover_for
from mechcad.mechanics.forces import Wrench
from mechcad.mechanics.strength.checking import check_strength
from mechcad.mechanics.strength.samples import Samples
from mechcad.mechanics.structure import LoadedBar, LoadedPin, LoadedPlate, Seat, Structure, flats_key
from mechcad.mechanism import Joint, Mechanism

METAL, FORCE, ARM = MATERIALS["aluminium"], 200.0, 40.0
PLACES = {"O": (0, 0, 0), "A": (ARM, 0, 0), "B": (ARM, 90, 0), "Q": (-30, 90, 0)}
LINKS = {"O": ("ground", "crank"), "A": ("crank", "rod"), "B": ("rod", "rocker"), "Q": ("ground", "rocker")}
MOVER = mover_for(Mechanism({name: Joint(LINKS[name], at) for name, at in PLACES.items()}, "O"))


def wrench(at, force=0.0, moment=0.0):
    return Wrench(np.array([at], float), np.array([[0, force, 0.0]]), np.array([[0, 0, moment]], float))


def pulled_rod():
    """A force on the rocker at B pulls the rod along its length, and the crank holds it by its torque."""
    reactions = {("A", "rod"): -FORCE, ("A", "crank"): FORCE, ("B", "rod"): FORCE, ("B", "rocker"): -FORCE}
    reactions = {key: wrench(PLACES[key[0]], force) for key, force in reactions.items()}
    reactions |= {("O", "crank"): wrench(PLACES["O"], -FORCE, -FORCE * ARM)}
    reactions |= {("O", "ground"): wrench(PLACES["O"], FORCE, FORCE * ARM)}
    reactions |= {("Q", link): wrench(PLACES["Q"]) for link in LINKS["Q"]}
    return Samples(np.zeros(1), np.array([-FORCE * ARM]), reactions, {"rocker": (wrench(PLACES["B"], FORCE),)})


def stacked(heights, grip=None):
    """Each link as 5 mm plates at these heights, on 6 mm pins."""
    plates, seats = [], {name: [] for name in PLACES}
    for link, lows in heights.items():
        names = [name for name in PLACES if link in LINKS[name]]
        outline = shapely.LineString([PLACES[name][:2] for name in names]).buffer(9, 6).exterior.coords[:-1]
        holes = tuple(complex(*PLACES[name][:2]) + 3 * np.exp(2j * np.pi * np.arange(24) / 24) for name in names)
        for low in lows:
            plates.append(
                LoadedPlate(link, link, METAL, 5, translation((0, 0, low)), np.dot(outline, (1, 1j)), holes, 18)
            )
            for name in names:
                fit = {("O", "crank"): "keyed", ("Q", "ground"): "fixed"}.get((name, link), "plain")
                seats[name].append(Seat(link, link, low, low + 5, 6, 0.1, fit, key=flats_key(1, 4)))
    pins = [LoadedPin(n, (n,), "pin", SCREW_STEEL, 6, 6, PLACES[n], (0, 0, 1), tuple(seats[n])) for n in PLACES]
    strength = check_strength(Structure(tuple(pins), tuple(plates), grip=grip), pulled_rod(), MOVER, METAL)
    return {(check.where, check.mode): check.stress for check in strength.checks}, strength.tilt


SINGLE = {"ground": [0], "crank": [6], "rod": [12], "rocker": [6]}
AREA, MODULUS = np.pi * 9, np.pi * 27 / 4


def test_a_fork_halves_the_shear_and_takes_the_tilt_off_its_pin():
    single, _ = stacked(SINGLE)
    forked, _ = stacked({"ground": [6], "crank": [0, 12], "rod": [6], "rocker": [0, 12]})
    assert single["pin at B", "pin shear"] == pytest.approx(4 / 3 * FORCE / AREA, rel=1e-4)
    assert forked["pin at B", "pin shear"] == pytest.approx(4 / 3 * FORCE / 2 / AREA, rel=1e-3)
    assert forked["rod at B", "hole bearing"] == pytest.approx(FORCE / 30, rel=1e-3)
    assert single["rod at B", "hole bearing"] > 2 * forked["rod at B", "hole bearing"]
    # A clevis pin: F/2 times the lever from the middle of a cheek to the quarter point of the eye.
    assert 0.75 < forked["pin at B", "pin bending"] / (FORCE / 2 * (6 - 5 / 4) / MODULUS) <= 1


def test_the_shaft_and_its_flat_carry_the_input_torque():
    stresses, _ = stacked(SINGLE)
    assert stresses["pin at O", "shaft torsion"] == pytest.approx(1.3 * FORCE * ARM / (2 * MODULUS), rel=1e-4)
    assert stresses["crank at O", "key pressure"] == pytest.approx(12 * FORCE * ARM / (5 * 4**2), rel=1e-4)


def test_a_hand_on_the_crank_pin_takes_the_torque_off_the_shaft():
    stresses, _ = stacked(SINGLE, grip=(ARM, 0, 20))
    assert stresses.get(("pin at O", "shaft torsion"), 0) < 1e-3


def test_a_taller_stack_bends_and_tilts_its_pin_more():
    (low, low_tilt), (tall, tall_tilt) = stacked(SINGLE), stacked({**SINGLE, "rod": [46]})
    assert 0.5 <= tall["pin at A", "pin bending"] / (FORCE * 40 / MODULUS) <= 1
    assert tall["pin at A", "pin bending"] > 5 * low["pin at A", "pin bending"]
    assert tall_tilt.angle > low_tilt.angle > 0.2 / 5
    assert tall_tilt.sway == pytest.approx(40 * tall_tilt.angle)


def test_bars_bend_as_cantilevers_and_a_cranked_bar_twists():
    bars = (
        LoadedBar("crank", "web", METAL, ((0, 0, 0), (ARM, 0, 0)), 10),
        LoadedBar("rod", "rod", METAL, (PLACES["A"], PLACES["B"]), 4),
    )
    found = {
        (c.part, c.mode): c.stress for c in check_strength(Structure(bars=bars), pulled_rod(), MOVER, METAL).checks
    }
    assert found["web", "bending"] == pytest.approx(1.3 * FORCE * ARM / (np.pi * 1000 / 32))
    assert found["rod", "tension"] == pytest.approx(1.3 * FORCE / (np.pi * 4))
    assert ("rod", "buckling") not in found
