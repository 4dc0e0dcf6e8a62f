"""Positions of many sets of dimensions of one dyad chain, for searches that must look at thousands of shapes.

Points are complex numbers. Unlike a `Mover`, this gives no derivatives and looks for no dead point: each dyad keeps
the assembly of its reference position, and a position is NaN wherever the chain does not close.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mechcad.geometry import Array, flat
from mechcad.kinematics.planar.dyads import Placer
from mechcad.kinematics.planar.groups import split_into_dyads
from mechcad.mechanism import Mechanism

BLOCK = 8192  # positions worked on at once, so that every intermediate array stays in the processor's cache


@np.errstate(all="ignore")
def screen(
    chain: Mechanism,
    places: Mapping[str, ArrayLike],
    inputs: ArrayLike,
    names: Iterable[str],
    slides: Mapping[str, ArrayLike] | None = None,
) -> Array:
    """Where the named pins and points are: [name, set, sample].

    `chain` lies in the xy plane. `places` gives joints and points their reference positions, [set], and `slides` gives
    prismatic joints their directions, [set]; those left out are as in `chain`. `inputs` is [sample] or [set, sample].
    """
    dyads = split_into_dyads(chain) if chain.plane is not None and chain.plane[2, 2] == 1 else None
    if dyads is None:
        raise ValueError("only a chain of dyads in the xy plane can be screened")
    values = np.atleast_2d(np.asarray(inputs, float))
    sets = max([len(values), *(np.size(given) for given in (*places.values(), *(slides or {}).values()))])

    def columns(own: Mapping[str, Any], given: Mapping[str, ArrayLike]) -> dict[str, Array]:
        return {name: np.broadcast_to(given.get(name, flat(at)), sets)[:, None] + 0j for name, at in own.items()}

    at = columns({name: spot.at for name, spot in chain.spots.items()}, places)
    along = columns({name: joint.axis for name, joint in chain.joints.items() if joint.slides}, slides or {})
    driven = chain.joints[chain.input]
    values = values if driven.slides else values * np.sign(driven.axis[2])
    wanted = [(name, chain.spots[name].link) for name in names]
    result = np.empty((len(wanted), sets, values.shape[1]), complex)
    step = max(1, BLOCK // values.shape[1])
    for rows in (slice(start, start + step) for start in range(0, sets, step)):
        directions = {name: way[rows] / abs(way[rows]) for name, way in along.items()}
        placer = Placer(chain, {n: z[rows] for n, z in at.items()}, directions, values[rows if len(values) > 1 else 0])
        for dyad in dyads:
            placer.place(dyad)
        for index, (name, link) in enumerate(wanted):
            result[index, rows] = placer.against_ground(placer.pin(name, link))
    return result
