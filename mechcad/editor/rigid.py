"""Finds the part of a locked sketch that is rigid, so that only that part is marked."""

from dataclasses import replace
from itertools import combinations, islice

from mechcad.design.linkage import LinkageTask
from mechcad.findings import Finding, listing
from mechcad.mechanism import GROUND, Mechanism
from mechcad.run import Run

MOST_TRIED = 20_000  # sets of links


def with_rigid_part(run: Run) -> Run:
    """The solver names every joint that the blocked input strains, which is often all of them."""
    task = run.design and run.design.task
    if not isinstance(task, LinkageTask) or all(finding.code != "no-freedom" for finding in run.findings):
        return run
    sketch = task.sketch()
    links = _smallest_rigid(sketch)
    if not links:
        return run
    return replace(run, findings=tuple(_about(f, sketch, links) if f.code == "no-freedom" else f for f in run.findings))


def _freedoms(sketch: Mechanism, links: tuple[str, ...]) -> int:
    """Grübler's count, for these links alone."""
    pairs = sum(max(len(set(joint.links).intersection(links)) - 1, 0) for joint in sketch.joints.values())
    return 3 * (len(links) - 1) - 2 * pairs


def _smallest_rigid(sketch: Mechanism) -> tuple[str, ...]:
    """Of two as small, the one with the frame. None where it is the proportions that lock it, and not the count."""
    if sketch.plane is None or _freedoms(sketch, sketch.links) > 0:
        return ()
    sets = (links for count in range(2, len(sketch.links) + 1) for links in combinations(sketch.links, count))
    return next((links for links in islice(sets, MOST_TRIED) if _freedoms(sketch, links) <= 0), ())


def _about(finding: Finding, sketch: Mechanism, links: tuple[str, ...]) -> Finding:
    joints = [name for name, joint in sketch.joints.items() if len(set(joint.links).intersection(links)) > 1]
    moving = [link for link in links if link != GROUND]
    subject = f"Links {listing(moving)} form" if len(moving) > 1 else f"Link {moving[0]} forms"
    message = f"{subject} one rigid part{' with the frame' * (GROUND in links)}, at joints {listing(joints)}."
    return replace(finding, message=f"{message} So the input cannot move.", remedy="Delete a link that is marked.")
