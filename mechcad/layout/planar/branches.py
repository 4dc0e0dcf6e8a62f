"""Splits a machine into branches, such as a walker's legs, which share only the frame and the input link."""

from collections import defaultdict

from mechcad.layout.planar.rules import Rules, nodes
from mechcad.mechanism import GROUND


def branches_of(rules: Rules) -> list[frozenset[str]]:
    """The nodes of the plates and pins of each branch, in the order of the input link's pins."""
    hubs = {GROUND, rules.site.driven}
    pins = [pin for pin, _ in rules.pins if not pin.anchor]
    pins.sort(key=lambda pin: rules.site.driven not in pin.links)

    leaders = {panel.link: panel.link for panel, _ in rules.panels if panel.link not in hubs}
    for pin in pins:
        if hubs.isdisjoint(pin.links):
            joined = {leaders[link] for link in pin.links}
            leaders = {link: min(joined) if leader in joined else leader for link, leader in leaders.items()}

    members: dict[str, set[str]] = defaultdict(set)
    of_pins: dict[str, str] = {}
    for pin in pins:
        holders = list(dict.fromkeys(leaders[link] for link in pin.links if link not in hubs))
        for leader in holders:
            members[leader].update(nodes(pin.name) if len(holders) == 1 else ())
        if len(holders) == 1:
            of_pins[pin.name] = holders[0]

    order = list(members)
    for panel, _ in rules.panels:
        if panel.link not in hubs:
            members[leaders[panel.link]].add(panel.name)
            continue
        # A crankshaft's web joins two branches, and goes with the second. A plate that joins more is shared by all.
        neighbours = {of_pins[pin] for pin in panel.pins if pin in of_pins}
        if 0 < len(neighbours) <= 2:
            members[max(neighbours, key=order.index)].add(panel.name)
    return [frozenset(branch) for branch in members.values()]
