"""Reads a STEP file by walking its product tree, and refuses one that would come out incomplete."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import cadquery as cq
import numpy as np
from OCP.BRep import BRep_Tool
from OCP.IFSelect import IFSelect_RetDone
from OCP.Message import Message
from OCP.Quantity import Quantity_Color, Quantity_TOC_sRGB
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label, TDF_LabelSequence
from OCP.TDocStd import TDocStd_Document
from OCP.XCAFDoc import XCAFDoc_ColorSurf, XCAFDoc_ColorTool, XCAFDoc_DocumentTool, XCAFDoc_ShapeTool

from mechcad.cad.assembly import Body
from mechcad.cad.mesh import transform_of
from mechcad.findings import InputError, error
from mechcad.geometry import Array

# Names that writers and the kernel make up where the user gave none.
_FILLER = re.compile(
    r"|\d+|NAUO\d*|=>.*|SOLID|COMPOUND|COMPSOLID|SHELL|ASSEMBLY|Open CASCADE.*|Next assembly.*|instance id.*"
    r"|[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}(_part)?"
)
_SOLID = re.compile(rb"=[^;]{0,80}?\b(?:MANIFOLD_SOLID_BREP|BREP_WITH_VOIDS|FACETED_BREP)\s*\(")


def read_step(path: Path, data: bytes) -> list[Body]:
    _require_whole_text(path, data)
    document = TDocStd_Document(TCollection_ExtendedString("XmlXCAF"))
    XCAFDoc_DocumentTool.SetLengthUnit_s(document, 0.001)
    with _quiet():
        reader = STEPCAFControl_Reader()
        if reader.ReadStream(str(path), io.BytesIO(_tidied(data))) != IFSelect_RetDone:
            raise _damaged(path, "its text does not parse")
        if faults := reader.Reader().WS().Model().GlobalCheck(True).NbFails():
            raise _damaged(path, f"{faults} of its entries are broken or refer to entries that are missing")
        reader.Transfer(document)
    roots = TDF_LabelSequence()
    XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes(roots)
    tree = _Tree()
    tree.trust_instances = not any(re.search(r"[\x00-\x1f]", name) for root in roots for name in _instance_names(root))
    bodies = [
        body for root in roots for body in tree.walk(root, (_name(root) or path.stem,), np.eye(4), len(roots) > 1)
    ]
    if tree.empty_parts and re.search(rb"\bDOCUMENT_FILE\s*\(", data):
        message = f"{path.name} keeps '{tree.empty_parts[0]}' in another file, which could not be read."
        raise InputError(error("missing-part", message, "Export the assembly as a single file."))
    found, listed = sum(isinstance(shape, cq.Solid) for shape in tree.shapes), len(_SOLID.findall(data))
    if found < listed:
        raise _damaged(path, f"only {found} of the {listed} solids in it can be read")
    if not found:
        remedy = "Export solid bodies, not surfaces, sketches or meshes."
        raise InputError(error("no-solids", f"{path.name} holds no solids.", remedy))
    return bodies


def _damaged(path: Path, symptom: str) -> InputError:
    return InputError(error("damaged-file", f"{path.name} is damaged: {symptom}.", "Export or copy it again."))


def _require_whole_text(path: Path, data: bytes) -> None:
    """Losses that leave the kernel a well-formed, smaller assembly."""
    if b"ISO-10303-21" not in data[:1000]:
        raise InputError(
            error("not-step", f"{path.name} is not a STEP file.", "Export it as STEP AP203, AP214 or AP242.")
        )
    if b"END-ISO-10303-21" not in data:
        raise _damaged(path, "it is cut short")
    placed = data.count(b"CONTEXT_DEPENDENT_SHAPE_REPRESENTATION") + data.count(b"MAPPED_ITEM")
    if 0 < placed < data.count(b"NEXT_ASSEMBLY_USAGE_OCCURRENCE"):
        raise _damaged(path, "the position of one of its parts is missing")
    if b"Open CASCADE STEP processor" in data[:2000]:  # which numbers its entries without a gap
        numbers = re.findall(rb"\n#(\d+) ?=", data)
        if numbers and len(numbers) < int(numbers[-1]):
            raise _damaged(path, "some of its entries are missing")


def _tidied(data: bytes) -> bytes:
    """In UTF-8 and with a plain header: many writers bend the format there, and the kernel would count it as damage."""
    try:
        text = data.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("latin-1")
    header = "HEADER;\nFILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\n"
    return re.sub(r"HEADER;.*?(?=FILE_SCHEMA)", header, text, count=1, flags=re.DOTALL).encode()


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


class _Tree:
    """Copies of a part share its shapes. `shapes` gathers the distinct ones."""

    def __init__(self) -> None:
        self.shapes: dict[cq.Shape, cq.Shape] = {}
        self.empty_parts: list[str] = []
        self.trust_instances = True  # some writers fill the names of instances with stray bytes

    def walk(self, product: TDF_Label, path: tuple[str, ...], placement: Array, top: bool) -> Iterator[Body]:
        """`top` says that the first name of `path` is itself a top-level sub-assembly."""
        if XCAFDoc_ShapeTool.IsAssembly_s(product):
            for instance, child in _components(product):
                name = (self.trust_instances and _name(instance)) or _name(child) or path[-1]
                moved = placement @ transform_of(XCAFDoc_ShapeTool.GetLocation_s(instance))
                yield from self.walk(child, (*path, name), moved, top)
            return
        link = path[0 if top or len(path) == 1 else 1]
        pieces, colour = _pieces(product), Quantity_Color()
        coloured = XCAFDoc_ColorTool.GetColor_s(product, XCAFDoc_ColorSurf, colour)
        self.empty_parts += [] if pieces else [path[-1]]
        for piece in pieces:
            bare = piece.located(cq.Location())
            shape, place = self.shapes.setdefault(bare, bare), placement @ transform_of(piece.wrapped.Location())
            tint = colour.Values(Quantity_TOC_sRGB) if coloured else Body.colour
            yield Body(path[-1], _name(product) or path[-1], link, shape, place, tint, path)


def _pieces(product: TDF_Label) -> list[cq.Shape]:
    """A part's solids. One that has none is kept as its surfaces, so that it is not silently left out."""
    wrapped = XCAFDoc_ShapeTool.GetShape_s(product)
    if wrapped.IsNull():
        return []
    shape = cq.Shape.cast(wrapped)
    if solids := shape.Solids():
        return solids
    shells = shape.Shells()
    if shells and all(BRep_Tool.IsClosed_s(shell.wrapped) for shell in shells):
        return [cq.Solid.makeSolid(shell) for shell in shells]
    return [cq.Compound.makeCompound(shape.Faces())] if shape.Faces() else []


def _components(assembly: TDF_Label) -> Iterator[tuple[TDF_Label, TDF_Label]]:
    instances = TDF_LabelSequence()
    XCAFDoc_ShapeTool.GetComponents_s(assembly, instances)
    for instance in instances:
        product = TDF_Label()
        XCAFDoc_ShapeTool.GetReferredShape_s(instance, product)
        yield instance, product


def _instance_names(assembly: TDF_Label) -> Iterator[str]:
    for instance, product in _components(assembly):
        yield _name(instance)
        yield from _instance_names(product)


def _name(label: TDF_Label) -> str:
    """Empty unless it is a real one."""
    attribute = TDataStd_Name()
    if not label.IsAttribute(TDataStd_Name.GetID_s()):
        return ""
    label.FindAttribute(TDataStd_Name.GetID_s(), attribute)
    try:
        name = attribute.Get().ToExtString().strip()
    except UnicodeError:
        return "\0"
    with suppress(UnicodeError):
        name = name.encode("latin-1").decode()  # undoes the double encoding of some writers
    return "" if _FILLER.fullmatch(name) else name
