"""The Stephenson III chain: a crank and a rod drive the point P of a four-bar's coupler."""

from dataclasses import dataclass

import numpy as np

from mechcad.findings import NoAnswer, error
from mechcad.geometry import Array, vec, wrapped
from mechcad.kinematics.planar.batch import Batch
from mechcad.kinematics.planar.stephenson import LinkTurns, SixBars
from mechcad.synthesis.chains import structure
from mechcad.synthesis.proposal import Proposal
from mechcad.synthesis.search import distinct
from mechcad.synthesis.six_bar.loops import Loops, drive_roots, guide_roots
from mechcad.synthesis.six_bar.target import SixBarTarget

_DRIVE = {"A0": "ground crank", "A": "crank rod", "D": "rod coupler"}
_GUIDE = {"B": "coupler rocker-b", "B0": "ground rocker-b", "C": "coupler rocker-c", "C0": "ground rocker-c"}
STEPHENSON = structure(None, **_DRIVE, **_GUIDE, P="coupler")
SHORTEST, LONGEST = 1e-4, 1e3  # in sizes: beyond these a root is one of the equations' trivial ones


@dataclass(frozen=True)
class Chain:
    """The six-bars that meet the points. A row holds the drive's variables, then the guide's."""

    target: SixBarTarget
    drive: Loops
    guide: Loops

    @classmethod
    def of(cls, target: SixBarTarget) -> "Chain":
        return cls(target, Loops.drive(target), Loops.guide(target))

    def halves(self, rows: Array) -> tuple[Array, Array]:
        return rows[..., : self.drive.width], rows[..., self.drive.width :]

    def every_root(self) -> Array:
        """Li Dewei's problem (1991): four timed points with every free choice given. It has up to 8 real roots."""
        steps, drive, guide = self.target.steps, self.drive, self.guide
        drives = drive_roots(steps, drive.turns[None], drive.other_turns[0, :1])
        guides = guide_roots(steps, guide.other_turns[:1], guide.turns[:1], guide.other_turns[1, :1])
        # The links that each loop adds; loop III also adds the coupler's side BC.
        arms, rockers, _ = guide.split(guides)
        sizes = {
            "I": np.hstack(drive.split(drives)[:2]),
            "II": np.stack([arms[:, 0], rockers[:, 0]], axis=1),
            "III": np.hstack([arms, rockers, np.diff(arms)]),
        }
        keys = {"I": "task.free.gamma1", "II": "task.free.phi or task.free.beta1", "III": "task.free.psi1"}
        real = {loop: ((abs(links) > SHORTEST) & (abs(links) < LONGEST)).all(-1) for loop, links in sizes.items()}
        for loop, key in keys.items():
            if not real[loop].any():
                message = f"With these free choices, loop {loop} has no real root with links of finite size."
                raise NoAnswer(error("no-root", message, f"Change {key}, or leave it out to have it searched."))
        return np.array([np.r_[first, second] for first in drives[real["I"]] for second in guides[real["III"]]])

    def pivots(self, rows: Array) -> tuple[Array, Array]:
        """The fixed pivots A0, B0, C0 and the moving pivots A, B, C, in the target's frame: each [..., 3]."""
        drive, guide = self.halves(rows)
        (crank, rod, _), (arms, rockers, _) = self.drive.split(drive), self.guide.split(guide)
        return -np.concatenate([crank + rod, arms + rockers], axis=-1), -np.concatenate([rod, arms], axis=-1)

    def lengths(self, rows: Array) -> Array:
        """A0-A, B0-B, C0-C, A-P, B-P, C-P and B-C: [..., 7]."""
        fixed, moving = self.pivots(rows)
        return abs(np.concatenate([moving - fixed, moving, np.diff(moving[..., 1:])], axis=-1))

    def distinct(self, rows: Array, most: int) -> Array:
        """The first rows of unlike shape. A mirror image is alike, and so is the same with B and C renamed."""
        lengths = self.lengths(rows)
        lengths[:, 1:3], lengths[:, 4:6] = np.sort(lengths[:, 1:3]), np.sort(lengths[:, 4:6])
        return rows[distinct(lengths, 0.12, most)]

    def turns(self, rows: Array) -> tuple[Array, Array, Array]:
        """How far the crank, the rod and the coupler have turned at each point, the first included: [..., point]."""
        drive, guide = self.halves(rows)
        rod = self.drive.positions(drive)[1][..., 0, :]
        crank, coupler = (np.insert(half[..., -len(self.target.steps) :], 0, 0, axis=-1) for half in (drive, guide))
        return crank, np.unwrap(np.angle(rod / rod[..., :1])), np.unwrap(coupler)

    def six_bars(self, rows: Array) -> SixBars:
        drive, guide = self.halves(rows)
        arms, rockers = (np.moveaxis(vectors, -1, 0)[..., None] for vectors in self.guide.split(guide)[:2])
        return SixBars(*self.drive.split(drive)[:2], arms, rockers, LinkTurns(*self.turns(rows)))

    def batch(self, rows: Array) -> Batch:
        """In millimetres."""
        (a0, b0, c0), (a, b, c) = (np.moveaxis(places[..., None], -2, 0) for places in self.pivots(rows))
        at = {"A0": a0, "A": a, "D": 0 * a, "B": b, "B0": b0, "C": c, "C0": c0, "P": 0 * a}
        return Batch(STEPHENSON, at).placed(self.target.unit, self.target.origin)

    def proposal(self, row: Array) -> Proposal:
        """Its details give the vectors and turns under the paper's names, and the choices that lead back to it."""
        drive, guide = self.halves(row)
        (crank, rod), (arms, rockers) = self.drive.positions(drive), self.guide.positions(guide)
        vectors = np.array([crank[0], rod[0], rockers[0], arms[0], rockers[1], arms[1]]) * self.target.unit
        inputs = self.turns(row)[0] if self.target.inputs is None else np.r_[0, self.target.inputs]
        _, gamma, phi, beta, psi, _ = np.degrees(wrapped(np.angle(vectors[:, 1:] / vectors[:, :1]))).tolist()
        details = {
            "vectors": {f"R{number}": vec(complex(vector))[:2] for number, vector in enumerate(vectors[:, 0], 1)},
            "turns": {"gamma": gamma, "phi": phi, "beta": beta, "psi": psi},
        }
        if len(phi) == 3:
            details["free"] = {"gamma1": gamma[0], "phi": phi, "beta1": beta[0], "psi1": psi[0]}
        places = {"A": -rod[0], "B": -arms[0], "C": -arms[1], "P": 0}
        positions = {name: self.target.world(self.target.points + arm) for name, arm in places.items()}
        return Proposal(self.batch(row).mechanism(), tuple(inputs.tolist()), details=details, positions=positions)
