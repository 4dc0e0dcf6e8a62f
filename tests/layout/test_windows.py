"""A machine of many branches is stacked a few branches at a time."""

import random
from itertools import combinations, product

import numpy as np
import pytest

import mechcad
from mechcad.kinematics import mover_for
from mechcad.kinematics.repeat import repeated
from mechcad.layout import lay_out
from mechcad.layout.brief import Brief
from mechcad.layout.planar import windows
from mechcad.layout.planar.ordering import TOP, ZERO, Rule, is_met
from mechcad.layout.planar.windows import Wishes, find_heights
from mechcad.synthesis import find_candidates

BRANCHES = [frozenset(f"{letter}{k}" for letter in "ab") for k in range(6)]
NODES = sorted(frozenset().union(*BRANCHES))
FLOOR = Rule([[edge for node in NODES for edge in ((ZERO, node, 1), (node, TOP, 1))]])


def apart(a, b):
    return Rule([[(a, b, 1)], [(b, a, 1)]])


def holds(rule, heights):
    return any(is_met(option, heights) for option in rule.options)


@pytest.fixture
def narrow(monkeypatch):
    monkeypatch.setattr(windows, "_WINDOW", 4)


def test_windows_find_heights_just_when_the_whole_has_some(narrow):
    chance, solved = random.Random(0), []
    for _ in range(40):
        rules = [FLOOR, *(apart(*pair) for pair in chance.sample(list(combinations(NODES, 2)), 20))]
        rules += [Rule([[(*chance.sample(NODES, 2), 1)]]) for _ in range(chance.randint(0, 14))]
        wishes = Wishes([Rule([[(*chance.sample(NODES, 2), 0)]]) for _ in range(3)], 0.5)
        found = find_heights(rules, wishes, BRANCHES)
        solved.append(found is not None)
        assert solved[-1] == (find_heights(rules, wishes, []) is not None)
        assert not found or all(holds(rule, found.heights) for rule in (*rules, *found.granted))
    assert 10 < sum(solved) < 38


def test_a_last_branch_that_must_lie_behind_the_first_is_given_room(narrow):
    rules = [FLOOR, *(Rule([[(a, b, 1)]]) for a, b in product(BRANCHES[-1], BRANCHES[0]))]
    assert find_heights(rules, Wishes(precision=0.5), BRANCHES).heights[TOP] == pytest.approx(3)


@pytest.mark.slow
def test_a_longer_walker_asks_no_larger_questions_and_is_as_shallow_as_if_solved_whole(monkeypatch):
    design, sizes = mechcad.load("walker"), []
    leg = find_candidates(design).candidates[0].mover

    class Counting(windows.Ordering):
        def lower(self, precision):
            sizes.append(len(self._nodes))
            super().lower(precision)

    def depth_and_question(legs):
        sizes.clear()
        layout = lay_out(mover_for(repeated(leg, np.radians(360 * np.arange(legs) / legs))), Brief(design.fabrication))
        return max(each.placement[2, 3] for each in layout.instances), max(sizes)

    monkeypatch.setattr(windows, "Ordering", Counting)
    four, six = depth_and_question(4), depth_and_question(6)
    monkeypatch.setattr(windows, "_WINDOW", 10**6)
    whole = depth_and_question(6)
    assert six[1] <= four[1] < whole[1] and six[0] <= 1.02 * whole[0]
