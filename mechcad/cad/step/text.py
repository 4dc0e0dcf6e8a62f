"""The entries of a STEP file (ISO 10303-21), read before the kernel sees them.

The kernel drops what it does not understand and says nothing. So what the file holds is listed here, to be compared
with what comes back. Products and instances reach the kernel with their entry numbers in place of their names.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np

from mechcad.cad.files import damaged
from mechcad.cad.step import names
from mechcad.cad.step.census import BREP, least_bodies, require_few
from mechcad.cad.step.entries import STRING, references_in, split_entries
from mechcad.cad.step.mapped import without_mapped_parts
from mechcad.findings import InputError, error
from mechcad.geometry import Array

SQUARE = 1e-6  # a scale this near 1 is none

_TOKEN = re.compile(rf"{STRING}|[(),]|[^'(),]++")
_NO_NUMBERS = re.compile(r"(\(\s*\)|\$)\s*\)\s*$")
_HEADER = "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n"
_INSTANCE = "NEXT_ASSEMBLY_USAGE_OCCURRENCE"
_OPERATOR = "CARTESIAN_TRANSFORMATION_OPERATOR_3D"
_DOCUMENTS = ("DOCUMENT", "DOCUMENT_FILE", "APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT")
# What else a representation may hold that takes up space.
_SHAPE = re.compile(
    r".*SOLID.*|.*_SURFACE_MODEL|.*_SHELL|.*_FACE|FACE_SURFACE|.*_SURFACE_SET|BLOCK|SPHERE|TORUS|RIGHT_.*|BOOLEAN_RESULT"
)


class StepText:
    """`entries` maps an entry's number to its type and its bracketed values. A complex entry has no type."""

    def __init__(self, path: Path, data: bytes) -> None:
        self.path = path
        if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
            data = data.decode("utf-16", errors="replace").encode()
        self.schema, self.entries = split_entries(path, data.decode("latin-1"))
        require_few(path, least_bodies(self.entries))
        self._require_all_entries(b"Open CASCADE STEP processor" in data[:2000])
        self.entries = without_mapped_parts(self.entries)
        self._by_type: dict[str, list[int]] = defaultdict(list)
        for number, (kind, body) in self.entries.items():
            for each in [kind] if kind else re.findall(r"(\w+)\s*\(", re.sub(STRING, "", body)):
                self._by_type[each].append(number)
        self.instances, self.refers_to_files = self.of(_INSTANCE), bool(self.of("DOCUMENT_FILE"))
        self._require_placements()
        self.distortions = self._distortions()
        self.raw_names = [raw for n in (*self.of("PRODUCT", _INSTANCE), *self.shapes) for raw in self._strings(n)]
        self.code_page = names.code_page(self.raw_names)

    def of(self, *kinds: str) -> list[int]:
        return [number for kind in kinds for number in self._by_type.get(kind, ())]

    def references(self, number: int) -> list[int]:
        return references_in(self.entries[number][1])

    def name(self, number: int) -> str:
        """Of a product, an instance or a shape. Empty unless it is a real one."""
        strings, kind = self._strings(number), self.entries[number][0]
        choices = strings[1::-1] if kind == "PRODUCT" else strings[2::-1] if kind == _INSTANCE else strings[:1]
        name = next(filter(None, (names.decoded(raw, self.code_page) for raw in choices)), "")
        return "" if names.is_filler(name) else name

    @cached_property
    def shapes(self) -> list[int]:
        """The entries that take up space: every exact solid, and whatever else represents a product's shape."""
        holders = [
            number
            for kind, numbers in self._by_type.items()
            if kind.endswith("SHAPE_REPRESENTATION") and "CONTEXT_DEPENDENT" not in kind
            for number in numbers
        ]
        held = [item for number in holders for item in self.references(number)]
        # A representation may also point at a face of a solid, to give it a name or a tolerance.
        wholes = self.of("CLOSED_SHELL", "OPEN_SHELL", "TESSELLATED_SOLID", "TESSELLATED_SHELL", *BREP)
        parts = {part for whole in wholes for part in self.references(whole)}
        return sorted({*self.of(*BREP), *filter(self._is_shape, set(held) - parts)})

    def _is_shape(self, item: int) -> bool:
        """By its type, or by the faces that it is made of."""
        if _SHAPE.fullmatch(self.entries[item][0]):
            return True
        return any(self.entries[part][0] in ("CLOSED_SHELL", "TRIANGULATED_FACE") for part in self.references(item))

    @cached_property
    def geometry(self) -> list[int]:
        """The entries that shapes and their placements are made of. A fault in any other does no harm."""
        found = {*self.shapes, *self.of("ITEM_DEFINED_TRANSFORMATION", _OPERATOR, "MAPPED_ITEM", "SI_UNIT")}
        newest = set(found)
        while newest:
            bodies = (self.entries[n][1] for n in newest if self.entries[n][0] not in ("PCURVE", "REPRESENTATION_MAP"))
            newest = set(references_in("".join(bodies))) - found
            found |= newest
        return sorted(found)

    @cached_property
    def other_files(self) -> dict[int, list[str]]:
        """For each product that refers to documents, their names."""
        found: dict[int, list[str]] = defaultdict(list)
        aliases = self.of(_DOCUMENTS[2])
        for link in self.of("APPLIED_DOCUMENT_REFERENCE", "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS"):
            documents = [n for n in self.references(link) if self.entries[n][0] in _DOCUMENTS]
            documents += [file for document in documents for file in self._files_of_document.get(document, ())]
            documents = [n for n in aliases if set(self.references(n)) & set(documents)] + documents
            files = [names.decoded(raw, self.code_page) for number in documents for raw in self._strings(number)]
            for product in self._products_behind(link, 3):
                found[product] += filter(None, files)
        return dict(found)

    @cached_property
    def _files_of_document(self) -> dict[int, list[int]]:
        """A managed document is a product of its own, whose definition holds the files."""
        definitions = map(self.references, self.of("PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS"))
        files = {ends[0]: ends[2:] for ends in definitions if ends}
        equivalences = map(self.references, self.of("DOCUMENT_PRODUCT_EQUIVALENCE"))
        return {ends[0]: files.get(ends[-1], []) for ends in equivalences if ends}

    def for_kernel(self) -> bytes:
        """With a plain header, since many writers bend the format there; and with no file that it could go and open."""
        entries = dict(self.entries)
        for number in self.of("PRODUCT", _INSTANCE, *_DOCUMENTS):
            kind, body = entries[number]
            entries[number] = kind, re.sub(STRING, "''" if kind in _DOCUMENTS else f"'#{number}'", body)
        for number in self.geometry:  # a name that is left out would count as a fault
            kind, body = entries[number]
            if kind and "UNIT" not in kind and body.startswith("($"):
                entries[number] = kind, f"(''{body[2:]}"
        for number in self.of(_OPERATOR):
            x, y, origin, _, z = self._values(number)[-5:]
            entries[number] = _OPERATOR, f"('','','',{x},{y},{origin},$,{z})"
        lines = "".join(f"#{number}={kind}{body};\n" for number, (kind, body) in entries.items())
        return f"{_HEADER}{self.schema}\nENDSEC;\nDATA;\n{lines}ENDSEC;\nEND-ISO-10303-21;\n".encode("ascii", "replace")

    def _strings(self, number: int) -> list[str]:
        return [text[1:-1] for text in re.findall(STRING, self.entries[number][1])]

    def _values(self, number: int) -> list[str]:
        """The entry's values as text; a list is one value."""
        values, depth = [""], 0
        for token in _TOKEN.findall(self.entries[number][1]):
            depth += token == "("
            if depth == 1 and token == ",":
                values.append("")
            elif depth > 1 or token not in "()":
                values[-1] += token.strip()
            depth -= token == ")"
        return values

    def _products_behind(self, number: int, depth: int) -> Iterator[int]:
        for other in self.references(number) if depth else ():
            if self.entries[other][0] == "PRODUCT":
                yield other
            elif self.entries[other][0].startswith("PRODUCT_DEFINITION"):
                yield from self._products_behind(other, depth - 1)

    def _users(self, number: int) -> list[int]:
        return [
            user for user, (_, body) in self.entries.items() if f"#{number}" in body and number in references_in(body)
        ]

    def _require_all_entries(self, numbered_in_turn: bool) -> None:
        """Losses that would leave the kernel a well-formed, smaller assembly."""
        wanted = set(references_in("".join(body for _, body in self.entries.values())))
        if missing := len(wanted - self.entries.keys()):
            raise damaged(self.path, f"it refers to {missing} entries that are missing")
        if numbered_in_turn and len(self.entries) < next(reversed(self.entries), 0):
            raise damaged(self.path, "some of its entries are missing")

    def _require_placements(self) -> None:
        placings = [self.references(number) for number in self.of("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION")]
        placed = {instance for ends in placings if self._places(ends) for instance in self.references(ends[1])}
        if (placings or self.of("MAPPED_ITEM")) and set(self.instances) - placed:
            raise damaged(self.path, "the position of one of its parts is missing")
        for number in self.of("CARTESIAN_POINT", "DIRECTION"):
            if _NO_NUMBERS.search(self.entries[number][1]):
                raise damaged(self.path, f"its entry #{number} has no coordinates")
        for number in self.of("ITEM_DEFINED_TRANSFORMATION"):
            if [self.entries[end][0] for end in self.references(number)] != ["AXIS2_PLACEMENT_3D"] * 2:
                raise self.unplaceable(number)

    def _places(self, ends: list[int]) -> bool:
        """Whether these are a relationship between two representations, perhaps with a transform, and its subject."""
        if len(ends) != 2 or "REPRESENTATION_RELATIONSHIP" not in "".join(self.entries[ends[0]]):
            return False
        kinds = ["".join(self.entries[number]) for number in self.references(ends[0])]
        return ["REPRESENTATION" in kind for kind in kinds[:2]] == [True] * 2 and all(
            "TRANSFORM" in k for k in kinds[2:]
        )

    def _distortions(self) -> dict[int, Array]:
        """For each instance that is mirrored or scaled, the part of its placement that the kernel leaves out.

        An operator takes p to origin + scale [x y z] p (ISO 10303-42). The kernel makes y from z and x.
        """
        found: dict[int, Array] = {}
        for number in self.of(_OPERATOR):
            try:
                x, y, _, scale, z = self._values(number)[-5:]
                axes = [self._direction(text, usual) for text, usual in zip((x, y, z), np.eye(3), strict=True)]
                factor = 1.0 if scale == "$" else float(scale)
                hand = -1.0 if np.linalg.det(axes) < 0 and y != "$" else 1.0
            except (ValueError, KeyError):
                raise self.unplaceable(number) from None
            if not 0 < factor < np.inf:
                raise self.unplaceable(number)
            for user in self._users(number) if hand < 0 or abs(factor - 1) > SQUARE else ():
                found |= dict.fromkeys(self._instances_placed_by(user), np.diag([factor, hand * factor, factor, 1]))
        return found

    def _direction(self, reference: str, usual: Array) -> Array:
        if reference == "$":
            return usual
        return np.array(self._values(int(reference[1:]))[-1].strip("()").split(","), float).reshape(3)

    def _instances_placed_by(self, relationship: int) -> list[int]:
        instances = [
            instance
            for placing in self.of("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION")
            if self.references(placing)[:1] == [relationship]
            for instance in self.references(self.references(placing)[-1])
            if self.entries[instance][0] == _INSTANCE
        ]
        if not instances:
            raise self.unplaceable(relationship)
        return instances

    def unplaceable(self, number: int) -> InputError:
        message = f"{self.path.name} places a shape in a way that cannot be followed (entry #{number})."
        remedy = "Export it again with mirrored and scaled copies as parts of their own."
        return InputError(error("bad-placement", message, remedy))
