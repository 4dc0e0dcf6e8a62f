"""Tries plans from the simplest to make to the most involved, until one has layers."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

import numpy as np

from mechcad.findings import NoAnswer
from mechcad.geometry import TURN
from mechcad.layout.planar.branches import branches_of
from mechcad.layout.planar.drive import Drive, from_behind, front_grips
from mechcad.layout.planar.forms import Form, Panel, crankshaft, forked, one_plate, shaped, stepped
from mechcad.layout.planar.frame import plan_frame
from mechcad.layout.planar.layers import Layers, find_layers, is_possible, least_ends
from mechcad.layout.planar.ordering import Ordering, Rule, conflict
from mechcad.layout.planar.pins import Pin
from mechcad.layout.planar.rules import Plan, Rules
from mechcad.layout.planar.sequence import assembly_order
from mechcad.layout.planar.site import Site
from mechcad.layout.planar.sweep import Footprint
from mechcad.layout.planar.windows import widening
from mechcad.mechanism import GROUND

_MOST_SHAPES = 8  # of one link that the solver chooses between
_CHOICES = 3  # of forms that are tried in full, for each frame
_TURNS = 3  # pins that are turned round


class Tangled(Exception):
    """No layers were found. Working out why is slow, so it waits until nothing else is left to try."""

    def __init__(self, rules: Sequence[Rule], groups: Sequence[Sequence[str]] = ()) -> None:
        self.rules, self.groups = rules, groups

    def reasons(self) -> list[Rule]:
        """A few rules that cannot all hold."""
        by_words = {rule.words: rule for rule in self.rules}
        return [by_words[words] for words in conflict(self.rules, self.groups)]


class Search:
    def __init__(self, site: Site) -> None:
        self.site, self.behind = site, from_behind(site)
        self.pins = site.pinning.pins | ({self.behind.shaft.name: self.behind.shaft} if self.behind.shaft else {})
        self._frame = cache(partial(plan_frame, site))
        self._alternatives = cache(self._find_alternatives)
        self._failure = Tangled(())

    def run(self) -> Layers:
        """Raises Tangled, or NoAnswer if the frame itself has no room."""
        if (lever := self._lever()) and (layers := self._try(lever)):
            return self._reachable(self._reinforced(layers))
        found = [layers for drive in front_grips(self.site) if (layers := self._try(self._plan(drive, False)))]
        if found:
            return self._reachable(self._reinforced(min(found, key=lambda layers: layers.depth)))
        for plan in self._plans():
            if layers := self._try(plan):
                return self._reachable(self._reinforced(layers))
        raise self._failure

    def _lever(self) -> Plan | None:
        """The grip at the input link's furthest point, if that gives a hand more leverage than any of its pins."""
        site, whole, shaft = self.site, self._single(self.site.driven), self.behind.shaft
        if not (whole and shaft and self.behind.crank):
            return None
        end = max(whole.features, key=lambda feature: max(abs(at - shaft.at) for at in feature.places))
        if end.kind != "point" or end.name in self.pins:
            return None
        knob = Pin(end.name, end.places, (whole.link,), whole.link, site.stock.for_pin(end.name))
        features = tuple(knob.hole if feature is end else feature for feature in whole.features)
        form = replace(one_plate(whole.link, features, site.stock), pins=(knob,))
        return self._plan(Drive(grip=knob.name), False, {**site.simplest, whole.link: form})

    def _plans(self) -> Iterator[Plan | None]:
        yield (one := self._plan(self.behind, False))
        two, shaft = self._plan(self.behind, True), self._crankshaft(self.site.driven)
        plans = [plan for plan in (one, two) if plan]
        if two and shaft and len(shaft.clasps) > 1:  # several throws are best supported at both ends
            plans[:0] = filter(None, [self._plan(self.behind, True, {**two.forms, shaft.link: shaft})])
        yield from (plan for plan in plans if plan is not one)
        dodging = {link: form for link in self.site.simplest if (form := self._round_pivots(link))}
        for plan in plans if dodging else ():
            yield self._plan(plan.drive, bool(plan.frame.front), {**plan.forms, **dodging})
        for plan in plans:
            yield from self._reshaped(plan)

    def _round_pivots(self, link: str) -> Form | None:
        """The link bent to miss the frame's pivots, whose pins are the longest. Like links get like bends."""
        site, whole = self.site, self._single(link)
        pivots = [pin.footprint for pin in self.pins.values() if whole and pin.anchor and pin.name not in whole.pins]

        def misses(panel: Panel) -> bool:
            return not any(site.meet(panel.footprint, pivot) for pivot in crossed)

        crossed = [pivot for pivot in pivots if whole and site.meet(whole.footprint, pivot)]
        if not (whole and crossed) or link == site.driven:
            return None
        # No bend can miss a pivot that a pin of the link circles.
        crossed = [each for each in pivots if each not in crossed or not self._is_circled(whole, each)]
        return None if misses(whole) else next((form for form in shaped(whole) if misses(form.panels[0])), None)

    def _is_circled(self, panel: Panel, pivot: Footprint) -> bool:
        paths = (self.site.sweep.path(panel.link, at)[0] - pivot.corners[0] for at in panel.places)
        return any(np.ptp(np.unwrap(np.angle(path))) > 0.99 * TURN for path in paths)

    def _single(self, link: str) -> Panel | None:
        """The link's plate, if it is one plate that can be reshaped."""
        panels = self.site.simplest[link].panels
        return panels[0] if len(panels) == 1 and not panels[0].cylinder and panels[0].link != GROUND else None

    def _plan(self, drive: Drive, two_plates: bool, forms: Mapping[str, Form] | None = None) -> Plan | None:
        forms = forms or self.site.simplest
        frame = self._frame(tuple(forms.values()), drive if drive.shaft else _NO_SHAFT, two_plates)
        return Plan(forms, drive, frame) if frame else None

    def _try(self, plan: Plan | None) -> Layers | None:
        outcome = find_layers(self.site, plan) if plan else None
        if isinstance(outcome, list):
            self._failure = Tangled(outcome)
            return None
        return outcome

    def _reshaped(self, plan: Plan) -> Iterator[Plan | None]:
        """Plans with other forms for as few links as will do. Only links that are to blame are given a choice."""
        choices: dict[str, list[Form]] = {}
        failed: list[Rule] = []
        while len(failed) < _CHOICES:
            rules = Rules(self.site, plan, [form for forms in choices.values() for form in forms[1:]])
            groups = [[form.name for form in forms] for forms in choices.values()]
            stated = [*rules.fixed, *rules.of_ends(least_ends(rules)), *failed]
            kept = {form.name: link for link, form in plan.forms.items() if link not in choices}
            for some in widening(stated, branches_of(rules)):
                ordering = Ordering(some, (), groups)
                if not (holds := ordering.holds(kept)) and ordering.refuted:
                    break
            if not holds:
                if not (blamed := [kept[str(name)] for name in ordering.culprits(kept)]):
                    self._failure = self._failure if failed else Tangled(stated, groups + [[name] for name in kept])
                    return
                for link in blamed:
                    is_simplest = plan.forms[link] is self.site.simplest[link]
                    choices[link] = [plan.forms[link], *(self._alternatives(link) if is_simplest else ())]
                continue
            ordering.grant([*kept, *(forms[0].name for forms in choices.values())])
            forms = dict(plan.forms)
            for link, options in choices.items():
                forms[link] = next(form for form in options if ordering.is_on(form.name) or ordering.grant([form.name]))
                ordering.grant([forms[link].name])
            if forms != plan.forms:
                yield self._plan(plan.drive, bool(plan.frame.front), forms)
            failed.append(Rule((), "", tuple(form.name for form in forms.values())))

    def _find_alternatives(self, link: str) -> list[Form]:
        """The simplest to make first."""
        site, whole = self.site, self._single(link)
        if not whole:
            return []
        hazards = [pin.footprint for pin in self.pins.values() if pin.name not in whole.pins]
        hazards += [slab.footprint for slab in site.room.slabs]
        level = {other for group in site.brief.fabrication.same_layer if link in group for other in group} - {link}
        hazards += [site.simplest[other].panels[0].footprint for other in site.simplest if other in level]

        def met(form: Form) -> set[int]:
            footprint = form.panels[0].footprint
            outside = set() if site.room.contains(footprint) else {-1}
            return outside | {k for k, each in enumerate(hazards) if site.meet(footprint, each)}

        best = {site.simplest[link]: met(site.simplest[link])}
        for form in shaped(whole) if any(best.values()) else ():
            crossed = met(form)
            if not any(earlier <= crossed for earlier in best.values()):
                best[form] = crossed
            if not crossed:
                break
        shapes = sorted(list(best)[1:], key=lambda form: len(best[form]))[:_MOST_SHAPES]
        if level:  # a link of several plates lies in no one plane
            return shapes
        return [*shapes, *stepped(whole, self.pins, site.stock), *filter(None, [self._crankshaft(link)])]

    def _crankshaft(self, link: str) -> Form | None:
        whole = self._single(link)
        return crankshaft(whole, self.pins, self.site.stock) if whole else None

    def _reachable(self, layers: Layers) -> Layers:
        """With any pin whose head cannot be reached turned round, if that helps."""
        best, covered = layers, [move.name for move in assembly_order(layers) if not move.reached]
        for _ in range(_TURNS):
            if not covered:
                break
            heads = {**layers.plan.heads, covered[0]: covered[0] not in layers.heads_up}
            if not (turned := self._try(replace(layers.plan, heads=heads))):
                break
            layers, left = turned, [move.name for move in assembly_order(turned) if not move.reached]
            best, covered = layers if len(left) < len(covered) else best, left
        return best

    def _reinforced(self, layers: Layers) -> Layers:
        """With a fork round each pin that the loads want in double shear, where there is a way to have one."""
        plan, wanted = layers.plan, self.site.brief.least.double_shear
        for pin in (pin for pin in self.pins.values() if wanted & {pin.name, *pin.joints}):
            if not any(name == pin.name for form in plan.forms.values() for name, _, _ in form.clasps):
                plan = next((option for option in self._forks(plan, pin) if is_possible(self.site, option)), plan)
        return (self._try(plan) if plan is not layers.plan else None) or layers

    def _forks(self, plan: Plan, pin: Pin) -> Iterator[Plan]:
        two = None
        with suppress(NoAnswer):
            two = self._plan(self.behind, True, plan.forms)
        if GROUND in pin.links:
            if two and pin.anchor:
                yield replace(two, forms=plan.forms, through=plan.through | {pin.anchor})
            return
        pin = next((own for form in plan.forms.values() for own in form.pins if own.name == pin.name), pin)
        for drive in dict.fromkeys([plan.drive, self.behind]):
            start = plan if drive is plan.drive else self._plan(drive, False, plan.forms)
            for link in sorted(pin.links, key=lambda link: (len(plan.forms[link].panels) == 1, self._is_pivoted(link))):
                if start and (form := forked(plan.forms[link], pin)):
                    yield replace(start, forms={**plan.forms, link: form})
        for link in pin.links:
            if two and len(plan.forms[link].panels) == 1 and (form := self._crankshaft(link)):
                yield replace(two, forms={**plan.forms, link: form}, through=plan.through)

    def _is_pivoted(self, link: str) -> bool:
        return any(GROUND in pin.links for pin in self.pins.values() if link in pin.links)


_NO_SHAFT = Drive()
