"""The places that a task asks the traced point to visit."""

from mechcad.design.schema import Design


def targets_outside(design: Design) -> list[str]:
    """The keys of those that lie outside `require.within`, such as task.poses[2]."""
    if not design.require.within:
        return []
    low, high = design.require.within
    return [
        key
        for key, place in design.task.target_places.items()
        if not all(low[axis] <= value <= high[axis] for axis, value in enumerate(place))
    ]
