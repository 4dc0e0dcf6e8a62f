"""The run in a few lines for the terminal."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from math import degrees
from typing import Any

import numpy as np

from mechcad.export.run import Run
from mechcad.findings import Finding, listing
from mechcad.kinematics.measures import SAMPLES, link_lengths
from mechcad.mechanism import GROUND
from mechcad.synthesis.verify import Candidate

WIDTH = 110


def summary(run: Run) -> str:
    """Everything but the findings."""
    blocks = [_candidates(run), _chosen(run), _checks(run), _files(run)]
    return "\n\n".join(text for block in blocks if (text := "\n".join(block)))


def findings_text(findings: Iterable[Finding]) -> str:
    return "\n".join(_wrapped(f"{finding.level}: ", str(finding)) for finding in findings)


def _wrapped(lead: str, text: str) -> str:
    indent = " " * len(lead)
    return textwrap.fill(
        text, WIDTH, initial_indent=lead, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def _row(label: str, text: str) -> str:
    return _wrapped(f"  {label:<15}", text).replace("\N{NO-BREAK SPACE}", " ")


def _items(items: Iterable[str]) -> str:
    return ", ".join(item.replace(" ", "\N{NO-BREAK SPACE}") for item in items)


def _number(value: float) -> str:
    return f"{round(value, 3) + 0.0:.9g}"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _candidates(run: Run) -> Iterator[str]:
    solution = run.solution
    if run.design is None:
        return
    rejected = f", {len(solution.rejected)} rejected" if solution.rejected else ""
    yield f"{run.name}: {_count(len(solution.candidates), 'candidate')}{rejected}"
    rows = [(f"{'*' if i == run.chosen else ' '} {i + 1}", *_cells(c)) for i, c in enumerate(solution.candidates)]
    rows += [("  -", *_cells(candidate)) for candidate in solution.rejected]
    table = [("  #", "type", "error", "transmission", "links, mm", "input range", ""), *rows] if rows else []
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()


def _cells(candidate: Candidate) -> tuple[str, ...]:
    mechanism, fit = candidate.mechanism, candidate.fit
    lengths, miss = link_lengths(mechanism).values(), fit.error * fit.factor
    low, high = (round(end * mechanism.input_factor, 1) + 0.0 for end in mechanism.span)
    faults = [f"{defect} defect" for defect in candidate.defects]
    faults += [f.code for f in candidate.findings if f.level == "error" and not f.code.endswith("-defect")]
    return (
        candidate.type,
        "-" if not candidate.precision_inputs else "exact" if miss < 1e-6 else f"{miss:.3g} {fit.unit}",
        f"{degrees(candidate.min_transmission_angle):.1f} deg",
        " to ".join(dict.fromkeys(f"{end(lengths):.1f}" for end in (min, max))) if lengths else "-",
        f"{low:g} to {high:g} {mechanism.input_unit}",
        ", ".join(dict.fromkeys(faults)),
    )


def _chosen(run: Run) -> Iterator[str]:
    candidate = run.candidate
    if candidate is None or run.chosen is None:
        return
    mechanism, reach = candidate.mechanism, candidate.mover.reach
    others = " (choose another with --pick N)" if len(run.solution.candidates) > 1 else ""
    yield f"Candidate {run.chosen + 1}, in mm and degrees{others}"
    spots = {name: (GROUND in joint.links, joint.at) for name, joint in mechanism.joints.items()}
    shown = 3 if any(at[2] for _, at in spots.values()) else 2
    for label, wanted in (("fixed joints", True), ("moving joints", False)):
        places = [f"{n} ({', '.join(map(_number, at[:shown]))})" for n, (fixed, at) in spots.items() if fixed == wanted]
        yield from [_row(label, _items(places))] if places else []
    if lengths := link_lengths(mechanism):
        yield _row("lengths", _items(f"{a}-{b} {_number(length)}" for (a, b), length in lengths.items()))
    dead = [mechanism.input_text(event.input) for event in (reach.low, reach.high) if event]
    travel = "turns fully" if reach.period else f"has a dead point at {listing(dead)}" if dead else "has no dead point"
    yield _row("input", f"{mechanism.input} {travel}")
    if 0 < len(candidate.precision_inputs) <= 8:
        yield _row("targets met at", _items(map(mechanism.input_text, candidate.precision_inputs)))
    if mechanism.output:
        yield _row("output", _output_span(candidate, mechanism.output))
    for key, value in candidate.details.items():
        if key != "output_angle" and len(text := _detail(value)) <= WIDTH + 30:  # longer ones are for the report
            yield _row(key.replace("_", " "), text)


def _output_span(candidate: Candidate, joint: str) -> str:
    extent = np.ptp(candidate.mover.motion(np.linspace(*candidate.mechanism.span, SAMPLES)).value(joint)[0])
    if candidate.mechanism.joints[joint].slides:
        return f"{joint} travels {extent:.1f} mm"
    return f"{joint} turns through {degrees(extent):.1f} deg"


def _detail(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key.replace('_', ' ')} {_detail(item)}" for key, item in value.items())
    if np.ndim(value):
        return f"({', '.join(map(_detail, value))})"
    return _number(value) if isinstance(value, float) else str(value)


def _checks(run: Run) -> Iterator[str]:
    if run.layout:
        sizes, parts = run.layout.sizes, run.layout.parts
        bought = sum(count for part, count in parts.items() if part.source == "bought")
        layers = f", {_count(max(run.layout.layers.values()), 'layer')}" if run.layout.layers else ""
        yield f"Parts: {sum(parts.values()) - bought} to make, {bought} to buy"
        yield _row(sizes.process, f"{sizes.thickness:g} mm {sizes.material.name}, {sizes.pin:g} mm pins{layers}")
    verdict = run.verdict
    if verdict is None:
        return
    state = "CLASH" if verdict.clashes else "UNDECIDED" if verdict.undecided else "clear"
    mechanism = run.candidate.mechanism if run.candidate else None
    yield f"Interference: {state} ({_count(verdict.solids, 'solid')}{', over the whole range' if mechanism else ''})"
    if (gap := verdict.closest) and not verdict.clashes:
        when = f" at input {mechanism.input_text(gap.input)}" if mechanism and gap.input is not None else ""
        yield _row("least gap", f"{gap.clearance:.2f} mm between '{gap.parts[0]}' and '{gap.parts[1]}'{when}")


def _files(run: Run) -> Iterator[str]:
    if run.folder:
        yield f"Wrote {_count(len(run.files), 'file')} to {run.folder}"
        groups = [
            (top, len(list(files))) for top, files in groupby(run.files, lambda name: "".join(name.partition("/")[:2]))
        ]
        yield _wrapped("  ", ", ".join(f"{top} ({count})" if top.endswith("/") else top for top, count in groups))
