"""HTML that escapes by default, and data that is safe inside a <script> element."""

import base64
import json
from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mechcad import units

_DECIMALS = 9  # beyond these, a value in millimetres is rounding


class Html(str):
    """Text that is already markup. Any other string is escaped wherever it goes."""


Content = str | None | Iterable["Content"]


def join(content: Content) -> Html:
    if isinstance(content, str):
        return content if isinstance(content, Html) else Html(escape(content))
    return Html("".join(map(join, content or ())))


def tag(name: str, *content: Content, **attributes: object) -> Html:
    """`name` may carry classes, as in 'div.card.good'. An attribute's underscores become hyphens."""
    element, *classes = name.split(".")
    values = {"class": " ".join(classes) or None, **attributes}
    written = (f' {key.replace("_", "-")}="{escape(str(value))}"' for key, value in values.items() if value is not None)
    return Html(f"<{element}{''.join(written)}>{join(content)}</{element}>")


def section(name: str, title: str, *content: Content) -> Html:
    return tag("section", tag("h2", title), *content, id=name)


def figures(pairs: Iterable[tuple[str, str]]) -> Html:
    return tag("dl.figures", (tag("div", tag("dt", label), tag("dd", value)) for label, value in pairs))


def panel(heading: str, *content: Content) -> Html:
    return tag("div.panel", tag("h3", heading), *content)


def facts(rows: Iterable[tuple[str, str]]) -> Html:
    return tag("dl", ((tag("dt", label[:1].upper() + label[1:]), tag("dd", text)) for label, text in rows))


def table(headings: Iterable[str], rows: Iterable[Iterable[Content]]) -> Html:
    body = (tag("tr", (tag("td", cell) for cell in row)) for row in rows)
    return tag("table", tag("thead", tag("tr", (tag("th", heading) for heading in headings))), tag("tbody", body))


def measured(value: float, unit: str = "mm", digits: int = 3) -> str:
    """A value in one of the report's units, as `number` writes it, in the design's unit."""
    converted = round(value, _DECIMALS) * units.factor(unit)
    return f"{number(converted, digits, 2 * _DECIMALS)} {units.label(unit)}"


def number(value: float, digits: int = 3, decimals: int = _DECIMALS) -> str:
    """About `digits` significant figures, but every digit before the point, and never an exponent."""
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:.0f}"
    return np.format_float_positional(round(value, decimals) + 0.0, digits, fractional=False, trim="-")


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count} {one if count == 1 else many or one + 's'}"


def packed(values: ArrayLike, dtype: str = "f4") -> dict[str, str]:
    """An array as base64; data.js turns it back into a flat typed array."""
    return {"dtype": dtype, "base64": base64.b64encode(np.asarray(values).astype(f"<{dtype}").tobytes()).decode()}


def script_json(data: Any) -> Html:
    """Without a '<', no name can close the element or open a comment in it."""
    return Html(json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c"))
