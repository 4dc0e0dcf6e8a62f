"""The sections through a plate against finite elements, in its plane and out of it."""

import math

import numpy as np
import pytest
import shapely
from scipy.spatial import Delaunay
from skfem import (
    Basis,
    BilinearForm,
    ElementTriMorley,
    ElementTriP2,
    ElementVector,
    FacetBasis,
    LinearForm,
    MeshTri,
    asm,
    condense,
    solve,
)
from skfem.helpers import dd, ddot, dot, eye, sym_grad, trace
from skfem.models.elasticity import linear_elasticity

from mechcad.catalogue.materials import MATERIALS, SCREW_STEEL
from mechcad.geometry import frame, vec
from mechcad.mechanics.forces import Wrench
from mechcad.mechanics.strength.holes import hole_checks
from mechcad.mechanics.strength.plates import plate_checks
from mechcad.mechanics.strength.seats import PlateShape
from mechcad.mechanics.strength.sharing import PlateLoad, SeatLoad
from mechcad.mechanics.structure import LoadedPin, LoadedPlate, Seat
from mechcad.mechanism import Joint, Mechanism

METAL, THICKNESS, POISSON = MATERIALS["aluminium"], 5.0, 0.33
ACROSS = 16  # elements to the width of a link
MESH_ERROR = 1.05  # the mesh finds too low a peak, by less than this factor
FLOATING = Mechanism({"A": Joint(("link", "other"), (0, 0, 0))}, "A")


def xy(points):
    return np.column_stack([np.real(points), np.imag(points)])


def ring(loop):
    return (np.array(loop.coords)[:-1] * (1, 1j)).sum(axis=1)


def plate_round(centres, width, bore, solid=False, fillet=0.0, side=None):
    """Arcs are cut as the layout cuts them, or into pieces as long as `side`."""

    def quarter(radius):
        return 16 if side is None else max(4, math.ceil(np.pi / 2 * radius / side))

    spine, outer, count = shapely.LineString(xy(centres)), width / 2 + fillet, 4 * quarter(bore / 2)
    region = (spine.convex_hull if solid else spine).buffer(outer, quarter(outer)).buffer(-fillet, quarter(fillet))
    holes = tuple(centre + bore / 2 * np.exp(2j * np.pi * np.arange(count) / count) for centre in centres)
    return LoadedPlate("link", "link", METAL, THICKNESS, np.eye(4), ring(region.exterior), holes, width)


def our_checks(plate, centres, forces, bore, moments=None):
    shape, inputs, wrenches, checks = PlateShape(plate), np.zeros(1), [], []
    for centre, force, moment in zip(centres, forces, moments or [0j] * len(forces), strict=True):
        at, load = (centre.real, centre.imag, THICKNESS / 2), np.array([[*vec(complex(force)), *vec(complex(moment))]])
        wrenches.append(Wrench(np.array([at]), load[:, :3], load[:, 3:]))
        seat, axes = Seat("link", "link", 0, THICKNESS, bore, 0), frame(at)[None]
        pin = LoadedPin("A", ("A",), "pin", SCREW_STEEL, bore, bore, at, (0, 0, 1), (seat,))
        checks += hole_checks(SeatLoad(pin, seat, shape, METAL, axes, axes, np.ones(6), load), inputs)
    checks += plate_checks(PlateLoad(shape, tuple(wrenches), len(wrenches)), FLOATING, inputs)
    return {check.mode: check for check in sorted(checks, key=lambda check: -check.safety)}


def mesh_of(plate, step):
    region = shapely.Polygon(xy(plate.outline), [xy(hole) for hole in plate.holes])
    low, high = np.reshape(region.bounds, (2, 2))
    grid = np.mgrid[low[0] : high[0] : step, low[1] : high[1] : step].reshape(2, -1).T
    grid = grid[shapely.contains_xy(region.buffer(-1.1 * step), *grid.T)]
    rims = [
        shapely.get_coordinates(region.buffer(-d).boundary.simplify(0.01).segmentize(step / 2))
        for d in (0.2 * step, 0.55 * step)
    ]
    points = np.unique(
        np.vstack([grid, shapely.get_coordinates(region.boundary.segmentize(step / 2)), *rims]).round(6), axis=0
    )
    triangles = Delaunay(points).simplices
    sides = points[triangles[:, 1:]] - points[triangles[:, :1]]
    solid = abs(np.linalg.det(sides)) > 1e-4
    triangles = triangles[solid & shapely.contains_xy(region, *points[triangles].mean(axis=1).T)]
    return MeshTri(points.T.copy(), triangles.T.copy()).remove_unused_nodes()


def peak_by_finite_elements(plate, centres, forces, bore, step):
    """The largest principal stress in plane stress, with each pin pressing on half its hole as a cosine."""
    mesh, element = mesh_of(plate, step), ElementVector(ElementTriP2())
    basis, mu = Basis(mesh, element), METAL.modulus / (2 * (1 + POISSON))
    lam, load = METAL.modulus * POISSON / (1 - POISSON**2), 0
    for centre, force in zip(centres, forces, strict=True):
        facets = mesh.facets_satisfying(lambda x, c=centre: abs(x[0] + 1j * x[1] - c) < 0.501 * bore, True)

        @LinearForm
        def pressure(v, w, centre=centre, force=force):
            outward = (w.x[0] + 1j * w.x[1] - centre) / (bore / 2)
            push = np.maximum(0, (outward.conj() * force).real) * 4 / (np.pi * bore * THICKNESS) * outward
            return dot(np.array([push.real, push.imag]), v)

        load = load + asm(pressure, FacetBasis(mesh, element, facets=facets))
    left, right = mesh.p[0].argmin(), mesh.p[0].argmax()
    held = np.array([*basis.nodal_dofs[:, left], basis.nodal_dofs[1, right]])
    moved = solve(*condense(asm(linear_elasticity(lam, mu), basis), load, D=held))
    (xx, xy_), (_, yy) = sym_grad(basis.interpolate(moved))
    mean, radius = (lam + mu) * (xx + yy), 2 * mu * np.hypot((xx - yy) / 2, xy_)
    return (abs(mean) + radius).max()


def balanced(centres, last):
    """Forces at three holes: `last` on the third, and the first pushed square to the line to the second."""
    a, b, c = centres
    first = -((c - b).conjugate() * last).imag / abs(a - b) ** 2 * 1j * (a - b)
    return [first, -first - last, last]


LEVER, BENT, TRIANGLE = [0j, 50 + 0j, 110 + 0j], [0j, 50 + 0j, 70 + 45j], [0j, 70 + 0j, 30 + 45j]
SHORT, SQUARE, OPEN = [0j, 70 + 0j, 97 + 0j], [0j, 44 + 0j, 44 + 71j], [0j, 29 + 0j, 69 + 64j]
SHALLOW = [0j, 71 + 0j, 136 + 22j]
CASES = {
    "tie": ([0j, 60 + 0j], [-500, 500], 16, 6, {}),
    "strut": ([0j, 60 + 0j], [500, -500], 16, 6, {}),
    "tie with thin webs": ([0j, 60 + 0j], [-500, 500], 16, 11, {}),
    "wide tie": ([0j, 60 + 0j], [-500, 500], 30, 6, {}),
    "lever": (LEVER, balanced(LEVER, 100j), 16, 6, {}),
    "lever with large holes": (LEVER, balanced(LEVER, 60 + 100j), 20, 13, {}),
    "bell crank": (BENT, balanced(BENT, 100 - 40j), 16, 6, {"fillet": 5}),
    "short lever": (SHORT, balanced(SHORT, 100j), 16, 6.4, {}),
    "bell crank with a large hole": (SQUARE, balanced(SQUARE, 65 - 76j), 16, 9.2, {"fillet": 3}),
    "bell crank with thin webs": (OPEN, balanced(OPEN, -40 + 90j), 16, 11, {"fillet": 4}),
    "shallow corner": (SHALLOW, balanced(SHALLOW, 47 - 88j), 16, 4, {"fillet": 3}),
    "triangle": (TRIANGLE, balanced(TRIANGLE, 300 + 200j), 16, 6, {"solid": True}),
}


def random_case(seed):
    """A tie, a lever, a bell crank or a triangle, with any proportions and a load in any direction."""
    random, width = np.random.default_rng(seed), 16
    bore, (first, second) = width * random.uniform(0.2, 0.7), width * random.uniform(1.5, 5, 2)
    if seed % 6 == 0:
        return [0j, first + 0j], [-500, 500], width, bore, {}
    straight, bent = (0, {}), (random.uniform(0.3, 1.9), {"fillet": width * random.uniform(0.15, 0.6)})
    angle, style = [straight, bent, straight, bent, (random.uniform(1.4, 2.4), {"solid": True})][seed % 6 - 1]
    centres = [0j, first + 0j, first + second * np.exp(1j * angle)]
    return centres, balanced(centres, 100 * np.exp(2j * np.pi * random.random())), width, bore, style


def our_peak(centres, forces, width, bore, style):
    checks = our_checks(plate_round(centres, width, bore, **style), centres, forces, bore)
    return max(checks[mode].stress for mode in ("tension at the hole", "tension", "bending"))


def their_peak(centres, forces, width, bore, style, across=ACROSS):
    """Arcs are as fine as the mesh, since the corners of a coarser polygon would raise the stress."""
    step = width / across
    return peak_by_finite_elements(
        plate_round(centres, width, bore, **style, side=step / 2), centres, forces, bore, step
    )


@pytest.mark.parametrize("name", CASES)
def test_the_peak_stress_is_never_under_that_of_finite_elements(name):
    assert MESH_ERROR < our_peak(*CASES[name]) / their_peak(*CASES[name]) < 2.2


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(200, 260))
def test_nor_is_it_in_plates_that_the_factors_were_not_fitted_to(seed):
    case = random_case(seed)
    assert our_peak(*case) / their_peak(*case) > MESH_ERROR


@pytest.mark.slow
@pytest.mark.parametrize("name", ["tie", "lever", "bell crank"])
def test_a_finer_mesh_stays_within_the_allowance(name):
    assert 1 <= their_peak(*CASES[name], across=2 * ACROSS) / their_peak(*CASES[name]) < MESH_ERROR


def test_a_strut_buckles_out_of_its_plane_at_eulers_load():
    centres = [0j, 600 + 0j]
    check = our_checks(plate_round(centres, 16, 6), centres, [100, -100], 6)["buckling"]
    euler = np.pi**2 * METAL.modulus * 16 * THICKNESS**3 / 12 / 600**2
    assert 0.97 < check.safety / (euler / 100) <= 1
    assert our_checks(plate_round(centres, 16, 6), centres, [-100, 100], 6)["buckling"].safety > 100


def test_a_deep_thin_beam_tips_sideways_no_later_than_timoshenko_says():
    centres = [0j, 1000 + 0j, 2000 + 0j]
    check = our_checks(plate_round(centres, 100, 6), centres, [50j, -100j, 50j], 6)["buckling"]
    bending, twisting = METAL.modulus * 100 * THICKNESS**3 / 12, METAL.modulus / 2.66 * 100 * THICKNESS**3 / 3
    braced_in_the_middle = 1.75 * np.pi / 1000 * np.sqrt(bending * twisting) / 500
    assert 0.5 < check.safety / (braced_in_the_middle / 100) <= 1


def peak_of_a_bent_plate(plate, centres, moments, bore, step):
    """The largest principal stress in a Kirchhoff plate, with each pin's moment spread round its hole."""
    mesh = mesh_of(plate, step)
    basis, load = Basis(mesh, ElementTriMorley()), 0

    def bending(curvature):
        return (1 - POISSON) * curvature + POISSON * eye(trace(curvature), 2)

    for centre, moment in zip(centres, moments, strict=True):
        facets = mesh.facets_satisfying(lambda x, c=centre: abs(x[0] + 1j * x[1] - c) < 0.501 * bore, True)

        @LinearForm
        def tilting(v, w, moment=moment):
            return (moment.real * v.grad[1] - moment.imag * v.grad[0]) / (np.pi * bore)

        load = load + asm(tilting, FacetBasis(mesh, ElementTriMorley(), facets=facets))
    stiffness = asm(BilinearForm(lambda u, v, _: ddot(bending(dd(u)), dd(v))), basis)
    held = basis.nodal_dofs[0, [mesh.p[0].argmin(), mesh.p[0].argmax(), mesh.p[1].argmax()]]
    (xx, xy_), (_, yy) = bending(dd(basis.interpolate(solve(*condense(stiffness, load, D=held)))))
    return 6 * (abs(xx + yy) / 2 + np.hypot((xx - yy) / 2, xy_)).max() / THICKNESS**2


@pytest.mark.parametrize("moment", [1000j, 1000 + 0j], ids=["bent", "twisted"])
def test_the_stress_out_of_plane_is_never_under_that_of_finite_elements(moment):
    centres, moments = [0j, 60 + 0j], [moment, -moment]
    plate = plate_round(centres, 16, 6)
    ours = our_checks(plate, centres, [0, 0], 6, moments)["bending out of plane"].stress
    theirs = peak_of_a_bent_plate(plate, centres, moments, 6, step=1.0)
    assert MESH_ERROR < ours / theirs < 2.5
