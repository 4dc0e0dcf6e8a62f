"""Tables and notes."""

from collections.abc import Sequence
from itertools import accumulate

from mechcad.export.workshop.drawings.figure import Block, boxed
from mechcad.export.workshop.lettering import text_width, wrapped_lines
from mechcad.export.workshop.marks import TEXT_HEIGHT, Mark, Text, line, rectangle

_LEADING = 4.2
_PADDING = 1.5
_WIDEST_COLUMN = 58.0
_TALLEST = 135.0  # a longer table goes on in a second one


def tables(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> list[Block]:
    """Long cells wrap, and a column that is empty in every row is left out."""
    used = [k for k in range(len(heads)) if any(row[k] for row in rows)]
    cells = [[wrapped_lines(row[k], TEXT_HEIGHT, _WIDEST_COLUMN) for k in used] for row in (heads, *rows)]
    widths = [
        2 * _PADDING + max(text_width(words, TEXT_HEIGHT) for cell in column for words in cell)
        for column in zip(*cells, strict=True)
    ]
    pages: list[list[list[list[str]]]] = []
    for row in cells[1:]:
        if not pages or sum(map(_height, (*pages[-1], row))) > _TALLEST:
            pages.append([cells[0]])
        pages[-1].append(row)
    return [_table(page, [0.0, *accumulate(widths)]) for page in pages]


def _height(row: list[list[str]]) -> float:
    return _LEADING * max(map(len, row)) + 0.8


def _table(rows: list[list[list[str]]], edges: list[float]) -> Block:
    marks: list[Mark] = []
    top = 0.0
    for count, row in enumerate(rows):
        if count:
            marks.append(line(1j * top, complex(edges[-1], top), layer="SECTION" if count == 1 else "THIN"))
        for left, cell in zip(edges, row, strict=False):
            marks += _lines(cell, complex(left + _PADDING, top - 0.15))
        top -= _height(row)
    marks += [line(edge, complex(edge, top)) for edge in edges[1:-1]]
    return boxed([*marks, rectangle(1j * top, edges[-1], "SECTION")])


def paragraph(words: str, width: float) -> Block:
    return boxed(_lines(wrapped_lines(words, TEXT_HEIGHT, width), 0j))


def notes(sentences: Sequence[str], width: float) -> Block:
    """A numbered list under a heading."""
    marks = _lines(["NOTES"], 0j)
    top, indent = -_LEADING - 0.5, 6.0
    for count, sentence in enumerate(sentences, 1):
        lines = wrapped_lines(sentence, TEXT_HEIGHT, width - indent)
        marks += [*_lines([f"{count}."], 1j * top), *_lines(lines, complex(indent, top))]
        top -= _LEADING * len(lines) + 0.5
    return boxed(marks)


def _lines(lines: Sequence[str], top_left: complex) -> list[Text]:
    return [Text(words, top_left - 1j * _LEADING * (k + 0.5), align="left") for k, words in enumerate(lines)]
