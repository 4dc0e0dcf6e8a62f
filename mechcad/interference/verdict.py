"""What an interference check found. Inputs are radians or millimetres, and None for an assembly that stands still."""

from dataclasses import dataclass, replace

from mechcad.geometry import Vec


@dataclass(frozen=True)
class Clash:
    """`volume`, `at` and `input` are where the overlap is worst; `interval` is how long that overlap lasts."""

    parts: tuple[str, str]
    volume: float
    at: Vec
    input: float | None = None
    interval: tuple[float, float] | None = None
    other_intervals: tuple[tuple[float, float], ...] = ()
    setting: str = ""  # of an adjustable mechanism, if not the one that is assembled

    @property
    def intervals(self) -> tuple[tuple[float, float], ...]:
        return (self.interval, *self.other_intervals) if self.interval else ()


@dataclass(frozen=True)
class Gap:
    """The least clearance of a pair that is clear, and where it is."""

    parts: tuple[str, str]
    clearance: float
    at: Vec
    input: float | None = None
    setting: str = ""


@dataclass(frozen=True)
class Touch:
    """A gap that could close: the `play` in the joints and the `sway` of a tilting pin are together more."""

    gap: Gap
    play: float
    sway: float

    @property
    def shortfall(self) -> float:
        return self.play + self.sway - self.gap.clearance


@dataclass(frozen=True)
class Undecided:
    parts: tuple[str, str]
    reason: str


@dataclass(frozen=True)
class Stray:
    """A part that passes `depth` beyond the side of `require.within` on which `axis` is `limit`."""

    part: str
    axis: str
    limit: float
    depth: float
    input: float | None = None


@dataclass(frozen=True)
class Verdict:
    """`closest` leaves out the intended fits, which `fits` counts. `clearance_curve` is (input, least gap) to plot."""

    solids: int
    clashes: tuple[Clash, ...] = ()
    undecided: tuple[Undecided, ...] = ()
    closest: Gap | None = None
    near_misses: tuple[Gap, ...] = ()
    fits: int = 0
    clearance_curve: tuple[tuple[float, float], ...] = ()
    strays: tuple[Stray, ...] = ()
    touches: tuple[Touch, ...] = ()

    def in_setting(self, name: str) -> "Verdict":
        """With all that it found marked as found in this setting."""
        return replace(
            self,
            clashes=tuple(replace(clash, setting=name) for clash in self.clashes),
            closest=self.closest and replace(self.closest, setting=name),
            near_misses=tuple(replace(gap, setting=name) for gap in self.near_misses),
            touches=tuple(replace(touch, gap=replace(touch.gap, setting=name)) for touch in self.touches),
        )

    def joined(self, other: "Verdict") -> "Verdict":
        """The worst of two settings. The curve stays this one's."""
        return replace(
            self,
            clashes=self.clashes + other.clashes,
            undecided=self.undecided + other.undecided,
            closest=min(filter(None, (self.closest, other.closest)), key=lambda gap: gap.clearance, default=None),
            near_misses=self.near_misses + other.near_misses,
            strays=self.strays + other.strays,
            touches=self.touches + other.touches,
        )
