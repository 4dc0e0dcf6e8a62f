"""The `six-bar` task: a Stephenson III linkage whose point P passes four to seven places exactly."""

import numpy as np

from mechcad import units
from mechcad.design import Design
from mechcad.design.tasks import SixBarTask
from mechcad.findings import Finding, NoAnswer, error, warning
from mechcad.geometry import Array, vec
from mechcad.kinematics.measures import SAMPLES, least
from mechcad.kinematics.motion import Mover
from mechcad.rounding import NO_MISS
from mechcad.synthesis.proposal import Fit, Proposal, Proposals, task_of, traced_at
from mechcad.synthesis.search import MOST_CANDIDATES, STIFF, check_near, near_gaps
from mechcad.synthesis.six_bar.chain import Chain
from mechcad.synthesis.six_bar.search import cost, search
from mechcad.synthesis.six_bar.target import IN_LINE, MOST_TIMED, SixBarTarget
from mechcad.synthesis.solution import Solution
from mechcad.synthesis.targets import other_type
from mechcad.synthesis.verify import with_useful_range

SENSIBLE = 1.5  # how much more than the soundest design another may pay for its proportions, and rank beside it
BINDING = np.radians(15)
CURVE_DEGREE = 6


def synthesise(design: Design) -> Proposals:
    chain = Chain.of(SixBarTarget.of(design))
    check_near(design, ("A0", "B0", "C0"))
    if design.require.type not in (None, "six-bar"):
        raise other_type(f"This task gives a six-bar, never a {design.require.type}.")
    if chain.target.settled:
        return Proposals([chain.proposal(row) for row in _ranked(design, chain, chain.every_root())], every_root=True)
    if not len(rows := search(design, chain)):
        raise NoAnswer(_why_none(chain.target))
    rows = chain.distinct(_ranked(design, chain, rows), MOST_CANDIDATES)
    return Proposals([with_useful_range(design, chain.proposal(row), BINDING) for row in rows])


def needs_chains(design: Design, own: Solution) -> bool:
    """Another six-bar may pass the points where this one cannot, unless the free choices ask for this one."""
    return task_of(design, SixBarTask).free is None and any(finding.code == "no-solution" for finding in own.findings)


def measure(design: Design, proposal: Proposal, mover: Mover) -> Fit:
    """For points in line, the worst distance from that line between them; otherwise the worst miss of a point."""
    target, mechanism = SixBarTarget.of(design), mover.mechanism
    points, inputs = target.world(target.points), np.clip(proposal.precision_inputs, *mover.reach.limits)

    def aside(values: Array) -> Array:
        return target.local(traced_at(mover, values)).imag * target.size

    misses, findings = abs(traced_at(mover, inputs) - points), []
    if not proposal.defects and not misses.max() <= NO_MISS * mechanism.size:
        message = f"P misses point {misses.argmax() + 1} by {units.length(misses.max(), '.3g')}."
        findings.append(error("misses-point", message, "Change the task a little."))
    if proposal.mechanism.range and mover.reach.period:
        low, high = map(mechanism.input_text, mechanism.span)
        message = f"The crank would bind or break a limit on its way round, so it is built for {low} to {high} only."
        findings.append(warning("crank-rocks", message, "Rock it within that range."))
    worst = float(misses.max())
    if target.straight:
        span = inputs.min(), inputs.max()
        worst = -least(lambda values: -abs(aside(values)), span)[1]
        inputs = np.linspace(*span, SAMPLES)
        misses = aside(inputs)
    return Fit(worst, "mm", inputs, misses, np.array([vec(complex(at)) for at in points]), findings=tuple(findings))


def _ranked(design: Design, chain: Chain, rows: Array) -> Array:
    """Nearest to `choose.near`; then of sensible proportions; then straightest, or with the best transmission."""
    target, trials = chain.target, chain.six_bars(rows)
    stroke = trials.stroke(SAMPLES)
    transmission = trials.transmission(stroke).min(-1)
    transmission = np.fmin(transmission, trials.transmission(trials.return_stroke()).min(-1))
    merit = abs(trials.traced(stroke).imag).max(-1) if target.straight else -transmission
    penalty = np.nan_to_num(cost(design, chain, STIFF, rows).penalty, nan=np.inf)
    awkward = penalty > penalty.min() + SENSIBLE
    distance = np.linalg.norm(near_gaps(design, target.world(chain.pivots(rows)[0])), axis=-1) / target.size
    return rows[np.lexsort([merit, awkward, distance.round(4)])]


def _why_none(target: SixBarTarget) -> Finding:
    # A circle or a line through the first point, which is at 0, is a·|z|² + b·x + c·y = 0.
    count, z = len(target.points), target.steps
    if count > CURVE_DEGREE and np.linalg.svd([abs(z) ** 2, z.real, z.imag], compute_uv=False)[-1] < IN_LINE:
        message = f"The {count} points lie on or near one line or circle, and P can meet one in six places at most."
        return error("too-many-points", message, "Leave out one point; the path between the rest keeps its shape.")
    message = "No six-bar was found that passes the points in order without a dead point between them."
    if target.free.model_dump(exclude_none=True):
        remedy = "Change or leave out a value in task.free."
    elif target.inputs is None:
        remedy = 'Put the points along a smoother curve, or use task.kind = "path" to pass near them.'
    else:
        if count == MOST_TIMED:
            message += " Five timed points leave no choice for the crank and the rod."
        remedy = "Change task.input_angles, or leave them out."
    return error("no-solution", message, remedy)
