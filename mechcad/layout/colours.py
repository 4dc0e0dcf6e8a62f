"""The colours of links and parts, the same in every file and picture."""

from mechcad.layout.parts import Part

Colour = tuple[float, float, float]

_FRAME = "b9bec6"
# Told apart by the colour-blind too. There is no red, which marks a clash.
_LINKS = ("e69f00", "0072b2", "009e73", "56b4e9", "cc79a7", "d9cb32", "6a51a3", "8c6d4f")
_ROLES = {"spacer": "e8e4da", "fastener": "50555c", "bearing": "b08d57"}


def _rgb(code: str) -> Colour:
    red, green, blue = bytes.fromhex(code)
    return red / 255, green / 255, blue / 255


def link_colour(index: int) -> Colour:
    """By the link's place in `Mechanism.links`."""
    return _rgb(_LINKS[(index - 1) % len(_LINKS)] if index else _FRAME)


def part_colour(part: Part, link_index: int) -> Colour:
    return link_colour(link_index) if part.role == "body" else _rgb(_ROLES[part.role])
