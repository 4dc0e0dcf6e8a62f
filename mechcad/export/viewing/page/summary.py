"""The top of the page: the verdict, the findings and the list of clashes. It can be read without JavaScript."""

import math
from typing import Literal

from mechcad.design import Design
from mechcad.export.topics.wording import place_of
from mechcad.export.viewing.page.markup import Html, counted, measured, number, tag
from mechcad.findings import Finding, listing
from mechcad.interference.verdict import Clash, Gap, Verdict
from mechcad.mechanics.loads import Loads
from mechcad.mechanics.play import PLAY_CODES
from mechcad.mechanics.wording import effort_text
from mechcad.run import Run
from mechcad.synthesis.verify import POOR_TRANSMISSION, Candidate

Status = Literal["good", "warning", "error", "unknown"]
FINDINGS_SHOWN = 2


def headline(run: Run) -> Html:
    warnings = sum(finding.level == "warning" for finding in run.findings)
    if not run.ok:
        badge = tag("span.badge.error", "Failed")
    elif warnings:
        badge = tag("span.badge.warning", f"Passed, with {counted(warnings, 'warning')}")
    else:
        badge = tag("span.badge.good", "Passed")
    facts = [f"{run.design.task.kind} task"] if run.design else ["assembly check"]
    if run.candidate:
        facts.append(run.candidate.type)
    if run.chosen is not None and len(run.solution.candidates) > 1:
        facts.append(f"candidate {run.chosen + 1} of {len(run.solution.candidates)}")
    if run.layout:
        facts.append(f"{run.layout.sizes.process} process")
    return tag("div.title", tag("h1", run.name), badge, tag("p", " · ".join(facts)))


def verdict_cards(run: Run) -> Html:
    cards = []
    if run.candidate:
        cards += [_task_card(run, run.candidate), _motion_card(run.candidate)]
    elif run.design:
        cards.append(_card("Task", "error", "No mechanism", "The reasons are below."))
    if run.loads:
        cards.append(_effort_card(run, run.loads))
    if run.layout:
        cards.append(_strength_card(run))
    if run.verdict:
        cards += [_clash_card(run.verdict), _clearance_card(run, run.verdict)]
    elif run.candidate:
        cards.append(_card("Interference", "unknown", "Not checked", "mechcad build makes the parts and checks them."))
    return tag("div.cards", cards)


def findings_list(findings: tuple[Finding, ...]) -> Html:
    """Errors first. A long list is folded, so that the mechanism stays in view."""
    items = [
        tag(f"div.finding.{finding.level}", tag("p", finding.message, " ", tag("span.remedy", finding.remedy)))
        for finding in sorted(findings, key=lambda finding: finding.level != "error")
    ]
    if len(items) > FINDINGS_SHOWN + 1:
        folded = items[FINDINGS_SHOWN:]
        items[FINDINGS_SHOWN:] = [tag("details", tag("summary", f"{len(folded)} more findings"), folded)]
    return tag("div.findings", items)


def spots(verdict: Verdict | None) -> list[Clash | Gap]:
    """The places that the viewer can jump to. A button's `data-spot` is an index into this list."""
    if verdict is None:
        return []
    return list(
        dict.fromkeys([*verdict.clashes, *([verdict.closest] if verdict.closest else []), *verdict.near_misses])
    )


def spot_list(run: Run) -> Html | None:
    if not (run.verdict and (run.verdict.clashes or run.verdict.near_misses)):
        return None
    buttons = []
    for index, spot in enumerate(spots(run.verdict)):
        if isinstance(spot, Clash):
            status, amount = "error", f"{measured(spot.volume, 'mm³')} overlap"
        elif spot in run.verdict.near_misses:
            status, amount = "warning", f"{measured(spot.clearance)} apart"
        else:
            continue
        words = tag("span", tag("b", listing(spot.parts)), tag("small", amount, _when(run, spot)))
        buttons.append(tag(f"button.spot.{status}", words, data_spot=index))
    title = "Clashes" if run.verdict.clashes else "Near misses"
    return tag("div.panel.spots", tag("h3", title, tag("small", "click one to see it")), tag("div", buttons))


def has_targets(candidate: Candidate) -> bool:
    """False where the user gave the dimensions, and so there is nothing to miss."""
    return bool(len(candidate.fit.misses) or candidate.fit.error)


def error_figures(candidate: Candidate, design: Design) -> list[tuple[str, float]]:
    """Each miss with its name, in the report's unit, the worst first. Only a path's error is not its worst miss."""
    fit = candidate.fit
    if design.task.fits_curve:
        return [("Worst miss", float(fit.misses.max())), ("Rms miss", fit.error)]
    return [("Worst miss", fit.error * fit.factor)]


def error_rows(candidate: Candidate, design: Design) -> list[tuple[str, str]]:
    """Empty where the task is met exactly."""
    fit = candidate.fit
    if candidate.is_exact:
        return []
    return [(name, measured(value, fit.unit)) for name, value in error_figures(candidate, design)]


def play_text(candidate: Candidate) -> str | None:
    play = candidate.play_details
    return play.text(play.worst) if play else None


def range_text(candidate: Candidate) -> str:
    mechanism = candidate.mechanism
    low, high = (measured(end * mechanism.input_factor, mechanism.input_unit, 4) for end in mechanism.span)
    return f"{low.split()[0]} to {high}"


def _card(label: str, status: Status, answer: str, *detail: str) -> Html:
    return tag(f"div.card.{status}", tag("h3", label), tag("strong", answer), tag("p", *detail))


def _task_card(run: Run, candidate: Candidate) -> Html:
    play = play_text(candidate)
    loose = any(finding.code in PLAY_CODES for finding in candidate.findings)
    status: Status = "warning" if candidate.defects or loose else "good"
    if has_targets(candidate):
        assert run.design
        misses = error_rows(candidate, run.design)
        answer = f"Misses by up to {misses[0][1]}" if misses else "Met exactly"
        answer += f", with {play} of play" if play else ""
        detail = "As measured on the simulated motion."
        note = run.design.task.miss_note
        detail += f" {note}" if misses and note else ""
        detail += "".join(f" The {name.lower()} is {amount}." for name, amount in misses[1:])
    else:
        links, joints = len(candidate.mechanism.links), len(candidate.mechanism.joints)
        answer, detail = "Assembles", f"{links} links and {joints} joints, with one freedom."
        detail += f" It has {play} of play." if play else ""
    if candidate.defects:
        detail += f" It has the allowed {listing(candidate.defects)} defect."
    return _card("Task", status, answer, detail)


def _effort_card(run: Run, loads: Loads) -> Html:
    if loads.locked.any():
        return _card("Effort", "error", "Locks", "Friction jams the linkage in part of its range.")
    detail = f"At most, {place_of(loads.peak_effort, loads.mechanism)}."
    if run.hand_force is not None:
        detail = f"Up to {number(run.hand_force)} N on the handle."
    elif run.drive:
        detail = (
            f"Driven by the {run.drive.name}." if run.drive.enough else f"No {run.drive.kind} in the table is enough."
        )
    short = any(finding.code == "max-effort" for finding in run.findings) or (run.drive and not run.drive.enough)
    return _card("Effort", "error" if short else "good", effort_text(loads.mechanism, loads.peak_effort.value), detail)


def _strength_card(run: Run) -> Html:
    if not (run.design and run.strength and run.strength.checks):
        return _card("Strength", "unknown", "Not checked", "The design puts no load on the parts.")
    weakest = run.strength.checks[0]
    status: Status = "good" if weakest.safety >= run.design.require.safety else "error"
    return _card("Strength", status, f"Safety {number(weakest.safety)}", f"Least for {weakest.where}: {weakest.mode}.")


def _motion_card(candidate: Candidate) -> Html:
    angle = candidate.min_transmission_angle
    answer = "Turns fully" if candidate.mover.reach.period else f"Moves {range_text(candidate)}"
    where = place_of(candidate.transmission, candidate.mechanism)
    detail = f"Least transmission angle {math.degrees(angle):.1f} deg, {where}."
    return _card("Motion", "warning" if angle < POOR_TRANSMISSION else "good", answer, detail)


def _clash_card(verdict: Verdict) -> Html:
    detail = f"{counted(verdict.solids, 'solid')} checked"
    detail += f", with {counted(verdict.fits, 'intended fit')}." if verdict.fits else "."
    if verdict.clashes:
        return _card("Interference", "error", counted(len(verdict.clashes), "clash", "clashes"), detail)
    if verdict.undecided:
        return _card("Interference", "warning", f"{counted(len(verdict.undecided), 'pair')} undecided", detail)
    if verdict.touches:
        detail += " Nothing overlaps as drawn, but the looseness of the joints can close a gap."
        return _card("Interference", "warning", f"{counted(len(verdict.touches), 'pair')} may touch", detail)
    return _card("Interference", "good", "No clashes", detail)


def _clearance_card(run: Run, verdict: Verdict) -> Html:
    label, closest = "Least clearance", verdict.closest
    if verdict.clashes:
        worst = max(clash.volume for clash in verdict.clashes)
        return _card(label, "error", "None", f"Parts overlap by up to {measured(worst, 'mm³')}.")
    if closest is None:
        return _card(label, "unknown", "Not measured", "There is no gap to measure between the parts.")
    show = tag("button.link", "Show", data_spot=spots(verdict).index(closest))
    between = f"Between {listing(closest.parts)}{_when(run, closest)}. "
    return _card(
        label, "warning" if verdict.undecided or verdict.touches else "good", measured(closest.clearance), between, show
    )


def _when(run: Run, spot: Clash | Gap) -> str:
    if run.candidate is None or spot.input is None:
        return ""
    return f", at input {run.candidate.mechanism.input_text(spot.input)}"
