"""Builds the workshop's files, and reads them back with none of the code that wrote them."""

import cmath
import csv
import math
import re
from dataclasses import replace
from typing import NamedTuple

import ezdxf
import ezdxf.path
import numpy as np
import shapely
from reportlab.pdfbase.pdfmetrics import stringWidth

import mechcad
from mechcad import pipeline
from mechcad.cad.assembly import assemble, part_solids
from mechcad.export.workshop.bom import write_bom
from mechcad.export.workshop.cutting import write_cut_files
from mechcad.export.workshop.drawings import write_drawings


def modelled(design, lengths=(), **fabrication):
    overrides = {f"fabrication.{key}": value for key, value in fabrication.items()}
    overrides |= {f"task.lengths.{key}": value for key, value in dict(lengths).items()}
    run = pipeline.make_solids(pipeline.solve(mechcad.load(design, overrides), 1))
    assert run.bodies, run.findings
    return run


def with_instances(run, instances):
    """The run's mechanism, with other parts."""
    layout = replace(run.layout, instances=tuple(instances), steps=())
    solids = part_solids(layout.parts)
    return replace(run, layout=layout, solids=solids, bodies=tuple(assemble(instances, solids, ("ground",))))


def written(run, folder):
    findings = [finding for write in (write_cut_files, write_drawings, write_bom) for finding in write(run, folder)]
    return replace(run, folder=folder, findings=tuple(findings))


def model(path):
    return ezdxf.readfile(path).modelspace()


def bom(run):
    with (run.folder / "bom.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def curve(entity, tolerance=1e-4):
    points = ezdxf.path.make_path(entity, segments=16).flattening(tolerance, segments=1)
    return shapely.LineString([(point.x, point.y) for point in points])


def cut_pieces(path):
    """What falls out of the sheet: each outermost contour, less the contours inside it."""
    loops = sorted((shapely.Polygon(curve(e)) for e in model(path).query('*[layer=="CUT"]')), key=lambda p: -p.area)
    pieces = []
    for loop in loops:
        around = next((k for k, piece in enumerate(pieces) if piece.contains(loop)), None)
        if around is None:
            pieces.append(loop)
        else:
            pieces[around] = pieces[around].difference(loop)
    return pieces


def text_box(entity):
    """Round the capitals, by Arial's published widths."""
    if entity.dxftype() == "TEXT" and entity.get_align_enum().name == "FIT":
        start, end = entity.dxf.insert, entity.dxf.align_point
        up = (end - start).orthogonal().normalize(entity.dxf.height)
        return shapely.Polygon([(corner.x, corner.y) for corner in (start, end, end + up, start + up)])
    if entity.dxftype() == "MTEXT":
        at, height, angle, centred = entity.dxf.insert, entity.dxf.char_height, entity.get_rotation(), True
    else:
        at, height, angle, centred = entity.dxf.align_point, entity.dxf.height, entity.dxf.rotation, entity.dxf.halign
    width = stringWidth(entity.plain_text().encode("cp1252", "replace").decode("cp1252"), "Helvetica", height / 0.716)
    corners = np.array([-0.5j, -0.5j, 0.5j, 0.5j]) * height + (np.array([0, 1, 1, 0]) - 0.5 * bool(centred)) * width
    corners = complex(at.x, at.y) + corners * cmath.rect(1, math.radians(angle))
    return shapely.Polygon(np.column_stack([corners.real, corners.imag]))


def drawn(space):
    """The entities, with each dimension's picture in its place."""
    return [part for e in space for part in (e.get_geometry_block() if e.dxftype() == "DIMENSION" else [e])]


def texts(space):
    return [entity.plain_text() for entity in drawn(space) if entity.dxftype() in ("TEXT", "MTEXT")]


def covered_texts(space):
    """Every text that touches another text, a line or a filled area, or lies outside every border."""
    words, boxes, ink = [], [], []
    for entity in drawn(space):
        if entity.dxftype() in ("TEXT", "MTEXT"):
            words.append(entity.plain_text())
            boxes.append(text_box(entity))
        elif entity.dxftype() == "HATCH":
            loops = [shapely.Polygon([v[:2] for v in path.vertices]).buffer(0) for path in entity.paths]
            ink.append(shapely.symmetric_difference(*loops) if len(loops) == 2 else shapely.union_all(loops))
        else:
            ink.append(curve(entity, 0.02))
    frames = shapely.union_all([shapely.Polygon(curve(e)) for e in space.query('LWPOLYLINE[layer=="BORDER"]')])
    hits = shapely.STRtree([*boxes, *ink]).query(boxes, "intersects")
    return [words[k] for k, other in hits.T if k != other] + [
        word for word, box in zip(words, boxes, strict=True) if not frames.contains(box)
    ]


class Dimension(NamedTuple):
    """`shown` is the number in its `text`; `measured` comes from its definition points."""

    text: str
    shown: float
    measured: float
    entity: object


def dimensions(space):
    found = []
    for entity in space.query("DIMENSION"):
        (text,) = (part.plain_text() for part in entity.get_geometry_block().query("MTEXT"))
        shown = float(re.search(r"[\d.]+", text.split("× ")[-1]).group())
        found.append(Dimension(text, shown, entity.get_measurement(), entity))
    return found
