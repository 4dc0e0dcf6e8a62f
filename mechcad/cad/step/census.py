"""Counts a STEP file's solids from its text, since the kernel takes minutes over a file that has too many."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from mechcad.cad.step.entries import Entries, references_in
from mechcad.findings import InputError, error

MOST_BODIES = 5000  # every two are compared, and a small file can nest copies without end
BREP = ("MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "FACETED_BREP")
_LINKS = (
    "NEXT_ASSEMBLY_USAGE_OCCURRENCE",
    "PRODUCT_DEFINITION_SHAPE",
    "SHAPE_DEFINITION_REPRESENTATION",
    "SHAPE_REPRESENTATION_RELATIONSHIP",
    "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION",
)

_Ends = dict[int, list[int]]  # by an entry's number, the entries that it refers to


def require_few(path: Path, bodies: int) -> None:
    if bodies > MOST_BODIES:
        message = f"{path.name} holds more than {MOST_BODIES} solids."
        raise InputError(error("too-large", message, "Export only the parts that matter."))


def least_bodies(entries: Entries) -> int:
    """The exact solids, with every copy of each. Surfaces, meshes and parts in other files can only add to it."""
    solids = set()
    links: dict[str, _Ends] = {kind: {} for kind in _LINKS}
    for number, (kind, body) in entries.items():
        if kind in BREP:
            solids.add(number)
        elif kind in links:
            links[kind][number] = references_in(body)

    children: _Ends = defaultdict(list)
    for whole, part in _pairs(links["NEXT_ASSEMBLY_USAGE_OCCURRENCE"]):
        children[whole].append(part)
    own = _solids_of_products(entries, links, solids)
    return max(len(solids), _with_copies(children, own))


def _pairs(ends: _Ends) -> list[list[int]]:
    return [pair for pair in ends.values() if len(pair) == 2]


def _solids_of_products(entries: Entries, links: dict[str, _Ends], solids: set[int]) -> dict[int, set[int]]:
    """A product's solids are in its representation, or in one that is related to that without being placed in it."""
    placings = {placing for placing, _ in _pairs(links["CONTEXT_DEPENDENT_SHAPE_REPRESENTATION"])}
    plain = {n: ends for n, ends in links["SHAPE_REPRESENTATION_RELATIONSHIP"].items() if n not in placings}
    related: _Ends = defaultdict(list)
    for first, second in _pairs(plain):
        related[first].append(second)
        related[second].append(first)

    def held(representation: int) -> set[int]:
        return solids.intersection(references_in(entries[representation][1])) if representation in entries else set()

    own: dict[int, set[int]] = defaultdict(set)
    for subject, representation in _pairs(links["SHAPE_DEFINITION_REPRESENTATION"]):
        for product in links["PRODUCT_DEFINITION_SHAPE"].get(subject, ()):
            own[product].update(*map(held, [representation, *related[representation]]))
    return own


def _with_copies(children: _Ends, own: dict[int, set[int]]) -> int:
    """The solids in all the assemblies, counted from the parts upward and no further than the limit."""
    try:
        upward = list(TopologicalSorter(children).static_order())
    except CycleError:
        return 0
    counts: dict[int, int] = {}
    for product in upward:
        count = sum(counts[child] for child in children[product]) if product in children else len(own.get(product, ()))
        counts[product] = min(count, MOST_BODIES + 1)
    used = {child for parts in children.values() for child in parts}
    return sum(counts[product] for product in children if product not in used)
