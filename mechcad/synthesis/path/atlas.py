"""The global search: thousands of shapes are drawn, and each is laid on the path in closed form.

A shape's curve z and the path w are sampled alike and centred. The similarity z -> cz that fits best has
c = <z, w> / <z, z> and leaves <w, w> - |<z, w>|² / <z, z>, so one matrix product scores every shape against the path
as it is, mirrored, backwards and, if it is closed, from every starting point.
"""

from dataclasses import replace

import numpy as np

from mechcad.geometry import TURN, Array
from mechcad.kinematics.planar.screening import screen
from mechcad.synthesis.path.limits import EXTREME, Limits
from mechcad.synthesis.path.linkages import Linkages, as_mechanism
from mechcad.synthesis.path.target import Target, interpolate
from mechcad.synthesis.search import scaled

SHAPES = {False: 24_000, True: 6_000}  # four-bars and slider-cranks
BATCH = 2_000  # shapes held in memory at once
DRAWS = 20_000  # at a time, of which those that move as they must are kept
MOST_DRAWS = 40
STEPS = 48  # of the input along each curve
STATIONS = 32  # equally spaced along a curve, where it is compared with the path


def place_shapes(limits: Limits) -> tuple[Linkages, Array]:
    """Shapes laid on the path, and the rms miss of each."""
    target, parts = limits.target, []
    for slides in limits.families:
        shapes = _shapes(target, limits, slides)
        parts += [_place(shapes[start : start + BATCH], target) for start in range(0, len(shapes), BATCH)]
    return Linkages.joined([linkages for linkages, _ in parts]), np.concatenate([misses for _, misses in parts])


def _shapes(target: Target, limits: Limits, slides: bool) -> Linkages:
    """Seeded random shapes with a crank of length 1, of the right type and able to move through their span."""
    random, kept = np.random.default_rng(2 * limits.design.search.seed + slides), list[Linkages]()
    count = scaled(limits.design, SHAPES[slides], 200)

    def vectors(shortest: float, longest: float) -> Array:
        return np.exp(random.uniform(np.log(shortest), np.log(longest), DRAWS) + 1j * random.uniform(0, TURN, DRAWS))

    while sum(map(len, kept)) < count and len(kept) < MOST_DRAWS:
        coupler = vectors(0.4 if limits.full_turn else 0.2, 8)
        follower = abs(coupler) * vectors(0.25, 4)
        arm = np.sqrt(abs(coupler)) * vectors(0.25, 5)
        places = 1 + np.stack([-np.ones(DRAWS), np.zeros(DRAWS), coupler, coupler + follower, arm], axis=1)
        span = np.full(DRAWS, TURN if target.inputs is None else target.inputs[-1])
        if limits.free_span:
            span *= random.uniform(0.05, 1, DRAWS)
        drawn = Linkages(places, np.full(DRAWS, slides), span, np.empty((DRAWS, 0)), np.full(DRAWS, EXTREME))
        worst = np.min(list(limits.shape_margins(drawn)), axis=0)
        # Where a limit is so tight that few shapes meet it, the nearest misses are left for the polish to mend.
        kept.append(drawn[worst >= min(0, np.quantile(worst, 0.995))])
    return Linkages.joined(kept)[:count]


def _moved(shapes: Linkages, inputs: Array, names: tuple[str, ...]) -> Array:
    a0, a, b, b0, p = shapes.places.T
    chain = as_mechanism(shapes.places[0], shapes.slides[0])
    return screen(chain, {"A0": a0, "A": a, "B": b, "B0": b0, "P": p}, inputs, names, {"S": 1j * (b0 - b)})


def _place(shapes: Linkages, target: Target) -> tuple[Linkages, Array]:
    if target.inputs is not None:
        return _place_timed(shapes, target.points, target.inputs)
    steps = np.linspace(0, 1, STEPS + 1)
    curves = np.nan_to_num(_moved(shapes, TURN * steps if target.closed else np.outer(shapes.span, steps), ("P",))[0])
    gone = np.cumsum(abs(np.diff(curves, prepend=curves[:, :1])) + 1e-12, axis=1)
    gone /= gone[:, -1:]
    stations = np.linspace(0, 1, STATIONS, endpoint=not target.closed)
    along = target.distances() / target.distances()[-1]

    # Each view of the path is (where on the shape's curve the path starts, which way it goes, whether mirrored).
    origins = [(start, way) for way in (1, -1) for start in (stations if target.closed else [(1 - way) / 2])]
    start, way, mirrored = np.array([(*origin, mirrored) for mirrored in (0, 1) for origin in origins]).T
    shares = (stations - start[:, None]) * way[:, None]
    views = np.interp(shares % 1 if target.closed else shares, along, target.outline)
    views = np.where(mirrored[:, None], views.conj(), views)
    view, scale, shift, misses = _best_similarity(interpolate(stations, gone, curves), views)
    start, way, mirrored = start[view, None], way[view, None], mirrored[view, None]

    # Start each linkage at the path's first point, and pass the others at the same share of the curve's length.
    shares = start + way * along[: len(target.points)]
    laps = np.floor(shares) if target.closed else 0
    inputs = shapes.span[:, None] * (interpolate(shares - laps, gone, np.broadcast_to(steps, gone.shape)) + laps)
    places = shapes.places.copy()
    places[:, [1, 2, 4]] = _moved(shapes, inputs[:, :1], ("A", "B", "P"))[..., 0].T
    places[:, 3] += shapes.slides * (places[:, 2] - shapes.places[:, 2])
    places = places * scale + shift
    turn = way * shapes.span[:, None]
    phases = np.clip((inputs - inputs[:, :1]) / turn, 0, 1)
    places, span = np.where(mirrored, places.conj(), places), np.where(mirrored, -turn, turn)[:, 0]
    return replace(shapes, places=places, span=span, phases=phases), misses


def _place_timed(shapes: Linkages, points: Array, inputs: Array) -> tuple[Linkages, Array]:
    """With the timing known P is linear too: P = shift + c·A + d·(B - A), so the best coupler point comes with it."""
    a, b = np.nan_to_num(_moved(shapes, inputs, ("A", "B")))
    basis = np.stack([np.ones_like(a), a, b - a], axis=2)
    adjoint = basis.conj().swapaxes(1, 2)
    factors = np.linalg.solve(adjoint @ basis + 1e-9 * np.eye(3), adjoint @ points[:, None])
    traced = (basis @ factors)[..., 0]
    places = factors[:, 0] + factors[:, 1] * shapes.places
    places[:, 4] = traced[:, 0]
    placed = replace(shapes, places=places, phases=np.tile(inputs / inputs[-1], (len(shapes), 1)))
    return placed, np.sqrt(np.mean(abs(traced - points) ** 2, axis=1))


def _best_similarity(curves: Array, views: Array) -> tuple[Array, Array, Array, Array]:
    """For each curve: the view it fits best, the factor and shift [row, 1] that take it there, and the rms miss."""
    middles, centres = curves.mean(axis=1, keepdims=True), views.mean(axis=1, keepdims=True)
    curves, views = curves - middles, views - centres
    products = curves.conj() @ views.T
    view = np.argmax(products.real**2 + products.imag**2, axis=1)
    scale = np.take_along_axis(products, view[:, None], 1) / (np.sum(abs(curves) ** 2, axis=1, keepdims=True) + 1e-12)
    misses = np.sqrt(np.mean(abs(scale * curves - views[view]) ** 2, axis=1))
    return view, scale, centres[view] - scale * middles, misses
