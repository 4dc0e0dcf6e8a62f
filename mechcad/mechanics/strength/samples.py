"""The few positions, out of a whole cycle of loads, at which the parts are checked."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from mechcad.geometry import Array
from mechcad.mechanics.forces import Forces, Wrench

_EVEN_SAMPLES = 37


@dataclass(frozen=True)
class Samples:
    """As in `Forces`."""

    inputs: Array
    effort: Array
    reactions: Mapping[tuple[str, str], Wrench]
    applied: Mapping[str, tuple[Wrench, ...]]


def worst_samples(survey: Sequence[Forces]) -> Samples:
    """Of one case: some evenly spaced inputs, and those at which the effort or any reaction peaks."""
    first = survey[0]
    kept = [_kept(loads, _EVEN_SAMPLES if loads is first else 0) for loads in survey]

    def some(arrays: Iterable[Array]) -> Array:
        return np.concatenate([array[keep] for array, keep in zip(arrays, kept, strict=True)])

    def joined(wrenches: Sequence[Wrench]) -> Wrench:
        return Wrench(some(w.at for w in wrenches), some(w.force for w in wrenches), some(w.moment for w in wrenches))

    return Samples(
        some(loads.inputs for loads in survey),
        some(loads.effort for loads in survey),
        {key: joined([loads.reactions[key] for loads in survey]) for key in first.reactions},
        {
            link: tuple(map(joined, zip(*(loads.applied[link] for loads in survey), strict=True)))
            for link in first.applied
        },
    )


def _kept(loads: Forces, evenly: int) -> Array:
    sizes = [abs(loads.effort)]
    sizes += [np.linalg.norm(part, axis=1) for w in loads.reactions.values() for part in (w.force, w.moment)]
    finite = np.flatnonzero(np.isfinite(sizes).all(axis=0))
    even = np.linspace(0, len(finite) - 1, evenly).round().astype(int)
    return finite[np.union1d(even, np.array(sizes)[:, finite].argmax(axis=1))]
