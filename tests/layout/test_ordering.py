import itertools
import random

from mechcad.layout.planar.ordering import BOTTOM, TOP, holds, lowest_heights


def test_the_search_agrees_with_trying_every_height():
    chance, solved = random.Random(0), []
    nodes = [2, 3, 4]
    edges = [edge for node in nodes for edge in ((BOTTOM, node, 1), (node, TOP, 1))]

    def option():
        return [(*chance.sample(nodes, 2), chance.randint(1, 3)) for _ in range(chance.randint(1, 2))]

    for _ in range(150):
        rules = [(option(), option()) for _ in range(chance.randint(1, 6))]
        trials = ((0, max(rest) + 1, *rest) for rest in itertools.product(range(1, 8), repeat=3))
        best = min((h[TOP] for h in trials if all(holds(a, h) or holds(b, h) for a, b in rules)), default=None)
        found = lowest_heights(5, edges, rules)
        assert (None if found is None else found[TOP]) == best
        assert found is None or all(holds(a, found) or holds(b, found) for a, b in rules)
        solved.append(found is not None)
    assert 20 < sum(solved) < 140
