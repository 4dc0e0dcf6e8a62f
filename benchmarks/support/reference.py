"""The independent test that judges both tools. It uses the cosine rule, and no code of either."""

from typing import Any, NamedTuple

import numpy as np

TURN = 2 * np.pi


def elbow(start: Any, end: Any, reference: tuple[Any, Any, Any]) -> Any:
    """The pin between two links, given where their outer ends are and (start, pin, end) in a reference position."""
    first, pin, last = reference
    near, far, span = abs(pin - first), abs(pin - last), abs(end - start)
    with np.errstate(invalid="ignore"):
        angle = np.arccos((near**2 + span**2 - far**2) / (2 * near * span))
    return start + near * np.exp(
        1j * (np.angle(end - start) + angle * np.sign(np.angle((pin - first) / (last - first))))
    )


class FourBar(NamedTuple):
    """Complex places in a reference position. With `guide`, b slides along that direction and b0 is not used."""

    a0: complex
    a: complex
    b: complex
    b0: complex
    p: complex
    guide: complex | None = None

    @classmethod
    def reported(cls, mechanism: Any) -> "FourBar":
        """From a mechanism that mechcad found."""
        at = {name: complex(*item.at[:2]) for name, item in {**mechanism.joints, **mechanism.points}.items()}
        guide = complex(*mechanism.joints["S"].axis[:2]) if "S" in at else None
        return cls(at["A0"], at["A"], at["B"], at.get("B0", 0j), at["P"], guide)

    def curve(self, inputs: Any) -> Any:
        """P at each turn of the crank; NaN where the linkage does not close."""
        a = self.a0 + (self.a - self.a0) * np.exp(1j * np.asarray(inputs))
        if self.guide is None:
            b = elbow(a, self.b0, (self.a, self.b, self.b0))
        else:
            rod, rise = (self.b - self.a) / self.guide, ((self.b - a) / self.guide).imag
            with np.errstate(invalid="ignore"):
                b = a + self.guide * (np.sign(rod.real) * np.sqrt(abs(rod) ** 2 - rise**2) + 1j * rise)
        return a + (b - a) * (self.p - self.a) / (self.b - self.a)

    def miss(self, points: Any) -> float:
        """The rms distance from the points to the nearest place that P can reach, as a share of their size."""
        curve = self.curve(np.linspace(0, TURN, 3601))
        starts, edges = curve[:-1], np.diff(curve)
        starts, edges = starts[np.isfinite(edges)], edges[np.isfinite(edges)]
        along = np.clip(((points[:, None] - starts) / edges).real, 0, 1)
        return float(np.sqrt(np.mean(abs(starts + along * edges - points[:, None]).min(axis=1) ** 2)) / size(points))

    def miss_in_order(self, points: Any, inputs: Any) -> float:
        """The same at the inputs claimed; infinite unless they run one way within a turn that the crank can make."""
        steps = np.diff(inputs)
        in_order = ((steps >= 0).all() or (steps <= 0).all()) and np.ptp(inputs) <= TURN
        if not in_order or np.isnan(self.curve(np.linspace(0, TURN, 3601))).any():
            return float("inf")
        return float(np.sqrt(np.mean(abs(self.curve(inputs) - points) ** 2)) / size(points))


def size(points: Any) -> float:
    """The longer side of the box round the points."""
    return float(max(np.ptp(points.real), np.ptp(points.imag)))
