"""The places that a task asks the traced point to visit."""

from mechcad.design.schema import Design


def targets_outside(design: Design) -> list[str]:
    """The keys of those that lie outside `require.within`, such as task.poses[2]."""
    if not design.require.within:
        return []
    low, high = design.require.within
    return [
        key
        for key, place in _targets(design).items()
        if not all(low[axis] <= value <= high[axis] for axis, value in enumerate(place))
    ]


def _targets(design: Design) -> dict[str, tuple[float, float]]:
    task = design.task
    if task.kind == "guidance":
        return {f"task.poses[{number}]": pose.at for number, pose in enumerate(task.poses, 1)}
    if task.kind == "path":
        return {f"task.points[{number}]": point for number, point in enumerate(task.points, 1)}
    return {}
