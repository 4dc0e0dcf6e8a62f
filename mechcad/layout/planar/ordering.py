"""Gives heights to named things under either-or rules.

Each rule is a choice between sets of inequalities of the form b - a >= rise. That is difference logic, which the Z3
solver decides. Once the choices are made, the lowest heights are the longest paths from ZERO (Bellman and Ford).
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import z3

Edge = tuple[str, str, float]  # (a, b, rise): height[b] >= height[a] + rise
Option = Sequence[Edge]
ZERO, TOP = " zero", " top"  # no link or joint starts with a space
_UNIT = 1e-3  # mm: the solver counts in whole numbers of these
# The work allowed for one question, in the solver's own steps, so that the answer never depends on the clock.
_DECIDING, _IMPROVING = 3_000_000, 300_000
_SPARSE, _DENSE = 1, 3  # Z3's two solvers for difference logic; the second does better on the hardest questions
_MOST_SPARED = 40
_FAR_BELOW = -(10**12)  # units


class Cause(IntEnum):
    """What a rule keeps the parts away from. Where a rule has two causes, it takes the greater."""

    LINKS = 0
    FRONT_FRAME = 1
    BOX = 2
    SOLID = 3  # of the user's


@dataclass(frozen=True, eq=False)
class Rule:
    """All the edges of at least one option must hold, if all the switches `when` are on. `words` says why."""

    options: Sequence[Option]
    words: str = ""
    when: tuple[str, ...] = ()
    cause: Cause = Cause.LINKS


class Ordering:
    """At least one switch of each of `groups` is on. Each of `wishes` holds only once it has been granted."""

    def __init__(
        self, rules: Sequence[Rule], wishes: Sequence[Rule] = (), groups: Iterable[Sequence[str]] = ()
    ) -> None:
        self._context = z3.Context()  # a new one, so that earlier searches cannot change this one's course
        self._solver = z3.SimpleSolver(ctx=self._context)
        self._nodes: dict[str, str] = {ZERO: "h0", TOP: "h1"}
        self._switches: dict[str | Rule, str] = {}
        lines = [f"(assert (or {' '.join(map(self._switch, group))}))" for group in groups]
        lines += [self._assertion(rule, rule.when) for rule in rules]
        lines += [self._assertion(wish, (wish, *wish.when)) for wish in wishes]
        heights = "".join(f"(declare-const {name} Int)" for name in self._nodes.values())
        switches = "".join(f"(declare-const {name} Bool)" for name in self._switches.values())
        self._solver.set("arith.solver", _SPARSE)
        self._is_dense = False
        self._solver.from_string(f"{heights}{switches}(assert (= h0 0)){''.join(lines)}")
        self._model: z3.ModelRef
        self.refuted = False  # the last question was answered with a proof that there are no heights

    def holds(self, assumed: Collection[str | Rule] = (), effort: int = _DECIDING) -> bool:
        """Whether heights were found, with these switches on and these wishes granted."""
        return self._check([self._literal(each) for each in assumed], effort)

    def blamed(self, assumed: Collection[str | Rule]) -> list[str | Rule]:
        """After `holds` has failed: some of the assumptions that cannot hold together. All, if it gave up."""
        if not self.refuted:
            return list(assumed)
        core = {literal.decl().name() for literal in self._solver.unsat_core()}
        return [each for each in assumed if self._switches[each] in core]

    def culprits(self, assumed: Collection[str | Rule]) -> list[str | Rule]:
        """As `blamed`, but none of them can be spared, as far as a short search shows."""
        suspects = self.blamed(assumed)
        for spared in suspects[:_MOST_SPARED] if self.refuted else ():
            rest = [other for other in suspects if other != spared]
            if len(rest) < len(suspects) and not self.holds(rest, _IMPROVING) and self.refuted:
                suspects = self.blamed(rest)
        return suspects

    def grant(self, wishes: Sequence[str | Rule]) -> list[str | Rule]:
        """Makes as many of these hold from now on as it readily can, and returns them. Later ones give way first."""
        left = list(wishes)
        while left and not self.holds(left, _IMPROVING):
            blamed = self.blamed(left)
            left = (
                [each for each in left if each is not blamed[-1]] if self.refuted and blamed else left[: len(left) // 2]
            )
        self._solver.add([self._literal(each) for each in left])
        return left

    def lower(self, precision: float) -> None:
        """Brings TOP as low as it readily can, by bisection, and keeps it there."""
        top = z3.Int(self._nodes[TOP], self._context)
        low, high = 0, self._value(TOP)
        while high - low > precision / _UNIT:
            middle = (low + high) // 2
            bound = z3.FreshBool(ctx=self._context)
            self._solver.add(z3.Implies(bound, top <= middle))
            if self._check([bound], _IMPROVING):
                high = self._value(TOP)
            else:
                low = middle
        self._solver.add(top <= high)

    def is_on(self, switch: str) -> bool:
        return bool(z3.is_true(self._model.eval(self._literal(switch), True)))

    def heights(self) -> dict[str, float]:
        """The last that were found."""
        return {node: self._value(node) * _UNIT for node in self._nodes}

    def _check(self, literals: list[z3.BoolRef], effort: int) -> bool:
        self._solver.set("rlimit", effort)
        answer = self._solver.check(*literals)
        if answer == z3.unknown and effort >= _DECIDING and not self._is_dense:
            stated, self._solver, self._is_dense = self._solver.assertions(), z3.SimpleSolver(ctx=self._context), True
            self._solver.set("arith.solver", _DENSE)
            self._solver.add(stated)
            return self._check(literals, effort)
        self.refuted = answer == z3.unsat
        if answer == z3.sat:
            self._model = self._solver.model()
        return bool(answer == z3.sat)

    def _value(self, node: str) -> int:
        return int(self._model.eval(z3.Int(self._nodes[node], self._context), True).as_long())

    def _literal(self, switch: str | Rule) -> z3.BoolRef:
        return z3.Bool(self._switch(switch), self._context)

    def _switch(self, switch: str | Rule) -> str:
        return self._switches.setdefault(switch, f"s{len(self._switches)}")

    def _assertion(self, rule: Rule, when: Iterable[str | Rule]) -> str:
        def inequality(edge: Edge) -> str:
            a, b = (self._nodes.setdefault(node, f"h{len(self._nodes)}") for node in edge[:2])
            rise = round(edge[2] / _UNIT)
            return f"(>= (- {b} {a}) {rise if rise >= 0 else f'(- {-rise})'})"

        excuses = "".join(f" (not {self._switch(switch)})" for switch in when)
        options = "".join(f" (and true {' '.join(map(inequality, option))})" for option in rule.options)
        return f"(assert (or false{excuses}{options}))"


def is_met(option: Option, heights: Mapping[str, float]) -> bool:
    return all(heights[b] - heights[a] > rise - _UNIT for a, b, rise in option)


def option_taken(rule: Rule, heights: Mapping[str, float]) -> int:
    """The first option that these heights satisfy."""
    return next(index for index, option in enumerate(rule.options) if is_met(option, heights))


def lowest_heights(edges: Sequence[Edge]) -> dict[str, float] | None:
    """None if the edges contradict each other. Whatever nothing holds up is far below ZERO."""
    names = list(dict.fromkeys([ZERO, *(node for edge in edges for node in edge[:2])]))
    index = {name: number for number, name in enumerate(names)}
    steps = np.array([(index[a], index[b], round(rise / _UNIT)) for a, b, rise in edges], np.int64)
    lower, upper, rises = steps.reshape(-1, 3).T
    heights = np.full(len(names), _FAR_BELOW, np.int64)
    heights[index[ZERO]] = 0
    for _ in range(len(names) + 1):
        before = heights.copy()
        np.maximum.at(heights, upper, before[lower] + rises)
        if heights[index[ZERO]] > 0:
            return None
        if (heights == before).all():
            return {name: round(height * _UNIT, 6) for name, height in zip(names, heights.tolist(), strict=True)}
    return None


def conflict(rules: Sequence[Rule], groups: Iterable[Sequence[str]] = ()) -> list[str]:
    """The words of a few rules that cannot all hold. None of them can be spared, as far as a short search shows.

    It is empty if the solver cannot show that there is a conflict.
    """
    named = [Rule(rule.options, "", (*rule.when, rule.words)) if rule.words else rule for rule in rules]
    ordering = Ordering(named, (), groups)
    suspects: list[str | Rule] = list(dict.fromkeys(rule.words for rule in rules if rule.words))
    if ordering.holds(suspects, 4 * _DECIDING) or not ordering.refuted:
        return []
    return [str(words) for words in ordering.culprits(suspects)]
