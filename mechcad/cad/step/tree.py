"""Walks the product tree of a STEP file, and refuses a file that would come out incomplete."""

import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath

import cadquery as cq
import numpy as np
from OCP.IFSelect import IFSelect_RetDone
from OCP.Message import Message
from OCP.Quantity import Quantity_Color, Quantity_TOC_sRGB
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label, TDF_LabelSequence
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_ColorSurf, XCAFDoc_ColorTool, XCAFDoc_DocumentTool, XCAFDoc_ShapeTool

from mechcad import units
from mechcad.cad.assembly import Body
from mechcad.cad.files import STEP_BYTES, Imported, contents, damaged, too_large, unpacked
from mechcad.cad.mesh import transform_of
from mechcad.cad.step import names
from mechcad.cad.step.census import MOST_BODIES, require_few
from mechcad.cad.step.pieces import distorted, has_loose_curves, pieces_of, seam_width
from mechcad.cad.step.text import SQUARE, StepText
from mechcad.design.readers.text import find_file
from mechcad.design.solids import is_step_file
from mechcad.findings import Finding, InputError, error, listing, warning
from mechcad.geometry import Array
from mechcad.watchdog import time_limit

PATIENCE = 30.0  # s for each megabyte; a sound file takes about one
WIDEST_SEAM = 1.0  # mm; the kernel heals any gap, but the shape that comes of it is a guess


@dataclass(frozen=True)
class _Piece:
    name: str
    shape: cq.Shape
    placement: Array


@dataclass
class _Product:
    """A part has `pieces`. An assembly has `children`: each one's name as an instance, placement and product."""

    name: str
    pieces: list[_Piece] = field(default_factory=list)
    children: list[tuple[str, Array, "_Product"]] = field(default_factory=list)
    colour: tuple[float, float, float] = Body.colour

    @property
    def size(self) -> int:
        """How many bodies it gives, counted no further than the limit."""
        total = len(self.pieces)
        for _, _, child in self.children:
            total += child.size if total <= MOST_BODIES else 0
        return total


def read_step(path: Path) -> Imported:
    files = _Files()
    roots = files.roots(path)
    require_few(path, sum(root.size for root in roots))
    copies: dict[tuple[int, bytes], cq.Shape] = {}
    bodies = [
        body for root in roots for body in _bodies(root, (root.name or path.stem,), np.eye(4), len(roots) > 1, copies)
    ]
    if not any(body.shape.Solids() or isinstance(body.shape, cq.Face) for body in bodies):
        remedy = "Export solid bodies, not surfaces or sketches."
        raise InputError(error("no-solids", f"{path.name} holds no solids.", remedy))
    return Imported(bodies, tuple(files.cautions))


def _bodies(
    product: _Product, path: tuple[str, ...], placement: Array, top: bool, copies: dict[tuple[int, bytes], cq.Shape]
) -> Iterator[Body]:
    """`top` says that the first name of `path` is itself a top-level sub-assembly."""
    for instance, move, child in product.children:
        # Our own writer adds ':1' to two kinds of name, for CadQuery's sake.
        name = (
            instance.removesuffix(":1") if instance.endswith("_part:1") or instance == f"{product.name}:1" else instance
        )
        yield from _bodies(child, (*path, name or child.name or path[-1]), placement @ move, top, copies)
    link = path[0 if top or len(path) == 1 else 1]
    for piece in product.pieces:
        shape, place = piece.shape, placement @ piece.placement
        if abs((volume := np.linalg.det(place)) - 1) > SQUARE:
            distortion = np.diag([*[np.cbrt(volume)] * 3, 1])
            if (key := (id(shape), np.round(distortion, 9).tobytes())) not in copies:
                copies[key] = distorted(shape, distortion)
            shape, place = copies[key], place @ np.linalg.inv(distortion)
        # A part's only solid is often called 'Body1', which says less than the part's name.
        own = piece.name if len(product.pieces) > 1 or not product.name else ""
        yield Body(own or path[-1], own or product.name or path[-1], link, shape, place, product.colour, path)


class _Files:
    """The files of one assembly, each read once."""

    def __init__(self) -> None:
        self.cautions: list[Finding] = []
        self._roots: dict[Path, list[_Product] | None] = {}
        self._bytes = 0

    def roots(self, path: Path) -> list[_Product]:
        key = path.absolute()
        if key not in self._roots:
            self._roots[key] = None
            data = unpacked(path, contents(path, STEP_BYTES), STEP_BYTES)
            self._bytes += len(data)
            if self._bytes > STEP_BYTES:
                raise too_large(next(iter(self._roots)), STEP_BYTES)
            with time_limit(20 + PATIENCE * len(data) / 2**20):
                self._roots[key] = _File(StepText(path, data), self).roots()
        if (roots := self._roots[key]) is None:
            raise damaged(path, "it holds itself as a part")
        return roots


class _File:
    """What the kernel makes of one file. Copies of a part share its shapes."""

    def __init__(self, text: StepText, files: _Files) -> None:
        self.text, self.path, self.files = text, text.path, files
        self._document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
        XCAFDoc_DocumentTool.SetLengthUnit_s(self._document, 0.001)
        self._faces = self._transfer()
        self._owners = {face: number for number, faces in self._faces.items() for face in faces}
        self._seen: set[cq.Shape] = set()
        self._shapes: dict[cq.Shape, cq.Shape] = {}
        self._products: dict[int, _Product] = {}
        self._instances: set[int] = set()
        self._empty: list[str] = []
        self._with_curves: list[str] = []
        # Some writers fill the names of instances with stray bytes.
        self._trust_instances = all(text.name(number).isprintable() for number in text.instances)

    def roots(self) -> list[_Product]:
        labels = TDF_LabelSequence()
        XCAFDoc_DocumentTool.ShapeTool_s(self._document.Main()).GetFreeShapes(labels)
        roots = [self._product(label) for label in labels]
        if lost := [number for number, faces in self._faces.items() if not (faces and self._seen.issuperset(faces))]:
            what = f"'{name}'" if (name := self.text.name(lost[0])) else f"entry #{lost[0]}"
            kind = self.text.entries[lost[0]][0] or "complex entry"
            raise damaged(
                self.path, f"{len(lost)} of its {len(self._faces)} shapes cannot be read, such as {what} ({kind})"
            )
        if unplaced := self.text.distortions.keys() - self._instances:
            raise self.text.unplaceable(min(unplaced))
        # The kernel skips a part with no shape. That is harmless, unless its shape is in another file.
        skipped = [self.text.name(number) or f"#{number}" for number in set(self.text.instances) - self._instances]
        if skipped and self.text.refers_to_files:
            raise damaged(self.path, f"its part '{skipped[0]}' cannot be read")
        self._empty += skipped
        self.files.cautions += self._cautions()
        return roots

    def _transfer(self) -> dict[int, list[cq.Shape]]:
        """Fills the document. Gives the faces that came of each shape in the text."""
        with _quiet():
            reader = STEPCAFControl_Reader()
            if reader.ReadStream("text.step", io.BytesIO(self.text.for_kernel())) != IFSelect_RetDone:
                raise damaged(self.path, "its text does not parse")
            model = reader.Reader().WS().Model()
            if model.GlobalCheck(True).NbFails() or model.NbEntities() != len(self.text.entries):
                raise damaged(self.path, "some of its entries are broken")
            ranks = {number: rank for rank, number in enumerate(self.text.entries, 1)}
            for number in self.text.geometry:
                if model.Check(ranks[number], True).HasFailed():
                    raise damaged(self.path, f"its entry #{number} is broken")
            reader.Transfer(self._document)
            # Asked for an entry that it has made already, the kernel hands back the same shape.
            plain = reader.ChangeReader()
            return {
                number: _bare_faces(cq.Shape.cast(plain.Shape(plain.NbShapes())))
                if plain.TransferOne(ranks[number]) and not plain.Shape(plain.NbShapes()).IsNull()
                else []
                for number in self.text.shapes
            }

    def _product(self, label: TDF_Label) -> _Product:
        if label.Tag() in self._products:
            return self._products[label.Tag()]
        number = _entry(label)
        product = self._products[label.Tag()] = _Product(self.text.name(number) if number else "")
        instances = TDF_LabelSequence()
        XCAFDoc_ShapeTool.GetComponents_s(label, instances)
        for instance in instances:
            XCAFDoc_ShapeTool.GetReferredShape_s(instance, child := TDF_Label())
            self._instances.add(use := _entry(instance))
            move = transform_of(XCAFDoc_ShapeTool.GetLocation_s(instance)) @ self.text.distortions.get(use, np.eye(4))
            name = self.text.name(use) if use and self._trust_instances else ""
            product.children.append((name, move, self._product(child)))
        if not product.children:
            self._fill(product, label, self.text.other_files.get(number, []))
        return product

    def _fill(self, part: _Product, label: TDF_Label, documents: list[str]) -> None:
        if XCAFDoc_ColorTool.GetColor_s(label, XCAFDoc_ColorSurf, colour := Quantity_Color()):
            part.colour = colour.Values(Quantity_TOC_sRGB)
        wrapped = XCAFDoc_ShapeTool.GetShape_s(label)
        shape = cq.Compound.makeCompound([]) if wrapped.IsNull() else cq.Shape.cast(wrapped)
        self._seen.update(_bare_faces(shape))
        for piece, face in pieces_of(shape):
            if (slop := seam_width(piece)) > WIDEST_SEAM:
                raise damaged(
                    self.path,
                    f"the faces of '{part.name or self.path.stem}' miss each other by {units.length(slop, '.3g')}",
                )
            bare, owner = _bare(piece), self._owners.get(_bare(face))
            name = self.text.name(owner) if owner else ""
            part.pieces.append(
                _Piece(name, self._shapes.setdefault(bare, bare), transform_of(piece.wrapped.Location()))
            )
        if not part.pieces and (documents or self.text.refers_to_files):
            roots = self.files.roots(self._beside(part.name, documents))
            if len(roots) == 1:
                part.pieces, part.children, part.colour = roots[0].pieces, roots[0].children, roots[0].colour
            else:
                part.children = [("", np.eye(4), root) for root in roots]
        elif has_loose_curves(shape):
            self._with_curves.append(part.name or self.path.stem)
        elif not part.pieces:
            self._empty.append(part.name or self.path.stem)

    def _beside(self, part: str, documents: list[str]) -> Path:
        """The file that holds a part. Its folder may be one on the machine that wrote the assembly."""
        files = list(filter(is_step_file, documents))
        for name in (*(PureWindowsPath(file).name for file in files), *files):
            with suppress(ValueError, OSError):
                if (found := find_file(self.path.parent, name)).is_relative_to(self.path.parent.resolve()):
                    return found
        where = (
            f"{PureWindowsPath(files[0]).name}, which is not beside it"
            if files
            else "a file that it does not name, or that is not STEP"
        )
        remedy = "Put its files in one folder, or export the assembly as a single file."
        raise InputError(error("missing-part", f"{self.path.name} keeps '{part}' in {where}.", remedy))

    def _cautions(self) -> Iterator[Finding]:
        if (page := self.text.code_page) and not all(map(names.is_plain, self.text.raw_names)):
            message = f"{self.path.name} does not state the encoding of its names. They were read as "
            yield warning(
                "guessed-encoding", f"{message}{names.SCRIPTS[page]} ({page}).", "The shapes are not affected."
            )
        for parts, what in ((self._empty, "no shape"), (self._with_curves, "curves, which take up no space")):
            if distinct := [f"'{name}'" for name in dict.fromkeys(parts)]:
                shown = listing(distinct if len(distinct) < 7 else [*distinct[:5], f"{len(distinct) - 5} more"])
                message = f"In {self.path.name}, {shown} {'has' if len(distinct) == 1 else 'have'} {what}."
                yield warning("left-out", message, "Only solids and surfaces are checked.")


def _bare(shape: cq.Shape) -> cq.Shape:
    return shape.located(cq.Location())


def _bare_faces(shape: cq.Shape) -> list[cq.Shape]:
    return [_bare(face) for face in shape.Faces()]


def _entry(label: TDF_Label) -> int:
    """The number of the entry that a product or an instance came from, or 0."""
    if not label.IsAttribute(TDataStd_Name.GetID_s()):
        return 0
    label.FindAttribute(TDataStd_Name.GetID_s(), attribute := TDataStd_Name())
    name = attribute.Get().ToExtString()
    return int(name[1:]) if name[:1] == "#" and name[1:].isdecimal() else 0


@contextmanager
def _quiet() -> Iterator[None]:
    messenger = Message.DefaultMessenger_s()
    printers = list(messenger.Printers())
    for printer in printers:
        messenger.RemovePrinter(printer)
    try:
        yield
    finally:
        for printer in printers:
            messenger.AddPrinter(printer)
