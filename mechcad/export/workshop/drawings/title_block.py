"""The border and the title block, after ISO 5457 and ISO 7200."""

from collections.abc import Iterator, Mapping

from mechcad.export.workshop.lettering import shortened, text_width
from mechcad.export.workshop.marks import Mark, Outline, Text, line, rectangle
from mechcad.export.workshop.packing import Box
from mechcad.layout.shapes import Circle, polygon

PAPERS = {"A4": 297 + 210j, "A3": 420 + 297j, "A2": 594 + 420j, "A1": 841 + 594j, "A0": 1189 + 841j}
_WIDTH = 180
# From the top: each row's height, its text's height, and each field's width.
_ROWS = (
    (12, 5.0, {"Title": 120, "Item": 18, "Quantity": 20, "Sheet": 22}),
    (9, 2.5, {"Design": 60, "Material": 42, "Size": 36, "Thickness": 20, "Mass": 22}),
    (9, 2.5, {"Process": 22, "Tolerance": 38, "Units": 22, "Scale": 20, "Paper": 16, "Approved by": 40, "Views": 22}),
)


def frame_of(paper: str) -> Box:
    """Inside the border, which leaves a wider margin on the left for filing."""
    return Box(20, 10, PAPERS[paper].real - 10, PAPERS[paper].imag - 10)


def title_box(paper: str) -> Box:
    frame = frame_of(paper)
    return Box(frame.right - _WIDTH, frame.bottom, frame.right, frame.bottom + sum(row[0] for row in _ROWS))


def border(paper: str, fields: Mapping[str, str]) -> Iterator[Mark]:
    """`fields` are by their captions; one that is missing stays blank."""
    frame, box, size = frame_of(paper), title_box(paper), PAPERS[paper]
    yield rectangle(frame.low, frame.high, "BORDER")
    across, up = size.real / 2, size.imag / 2
    for start, outward in (
        (complex(frame.left, up), -1),
        (complex(frame.right, up), 1),
        (complex(across, frame.bottom), -1j),
        (complex(across, frame.top), 1j),
    ):
        yield line(start, start + 5 * outward, layer="BORDER")
    yield line(box.low, complex(box.left, box.top), box.high, layer="BORDER")
    top = box.top
    for height, letters, widths in _ROWS:
        left, bottom = box.left, top - height
        yield line(complex(left, bottom), complex(box.right, bottom))
        for caption, width in widths.items():
            yield line(complex(left, bottom), complex(left, top))
            yield Text(caption, complex(left + 1.2, top - 1.7), 1.6, align="left")
            if words := fields.get(caption):
                room = width - 3
                fitting = max(min(letters, 0.999 * room / text_width(words, 1)), 0.7 * letters)
                at = complex(left + 1.5, bottom + (height - 2.4) / 2)
                yield Text(shortened(words, fitting, room), at, fitting, align="left")
            left += width
        top = bottom
    yield from _first_angle_symbol(complex(box.right - 17.5, box.bottom + 3))


def _first_angle_symbol(at: complex) -> Iterator[Mark]:
    yield Outline(polygon([at + corner for corner in (-1.1j, 5 - 2.2j, 5 + 2.2j, 1.1j)]), "THIN")
    yield from (Outline(Circle(at + 10, diameter), "THIN") for diameter in (2.2, 4.4))
    yield line(at - 1, at + 13.2, layer="HATCH")
