"""A pin as a round beam under the pressure of its seats."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from mechcad.geometry import Array, inverse
from mechcad.mechanics.strength.checks import Check, Size, Subject, Tilt
from mechcad.mechanics.strength.sharing import SeatLoad
from mechcad.mechanics.structure import LoadedPin

_STATIONS = np.linspace(-0.5, 0.5, 7)  # along each seat
_FLAT = 1.3  # a flat or a keyway raises a shaft's stress by about this


def pin_checks(pin: LoadedPin, seats: Sequence[SeatLoad], inputs: Array) -> Iterator[Check]:
    _, shear, bending, torque = _along_the_pin(seats)
    subject, area, modulus = (
        Subject(pin.part, pin.name, inputs),
        math.pi * pin.diameter**2 / 4,
        math.pi * pin.diameter**3 / 32,
    )
    keyed = any(placed.seat.fit == "keyed" for placed in seats)
    strength = pin.material.strength * pin.material.across  # a printed pin stands upright, so it breaks between layers
    in_shear = strength / math.sqrt(3)  # von Mises

    def size(power: float) -> Size:
        return Size("pin", pin.name, pin.nominal, power)

    yield subject.worst("pin shear", 4 * shear / (3 * area), in_shear, size(2))
    if keyed:
        yield subject.worst("shaft torsion", _FLAT * torque / (2 * modulus), in_shear, size(3))
        stress = _FLAT * np.sqrt(bending**2 + 0.75 * torque**2) / modulus
        yield subject.worst("shaft bending", stress, strength, size(2.7))
    else:
        # The power is under 3 because a larger pin brings thicker parts, and so a longer span.
        yield subject.worst("pin bending", bending / modulus, strength, size(2.7))


def pin_tilt(pin: LoadedPin, seats: Sequence[SeatLoad], inputs: Array) -> Tilt:
    """Against the link that holds it best: the slack of its fit there, the give of that seat, and its own bending."""

    def span(link: str) -> tuple[float, float]:
        own = [placed.seat for placed in seats if placed.seat.link == link]
        return min(seat.low for seat in own), max(seat.high for seat in own)

    def slack(link: str) -> float:
        gap = min(0.0 if p.seat.fit == "fixed" else p.seat.gap for p in seats if p.seat.link == link)
        return 2 * gap / np.ptp(span(link))

    holder = min((placed for placed in seats), key=lambda p: (p.material is None, slack(p.seat.link))).seat.link
    give = np.min([np.hypot(*p.load[:, 3:5].T) / p.stiffness[3] for p in seats if p.seat.link == holder], axis=0)
    stations, _, bending, _ = _along_the_pin(seats)
    rigidity = pin.material.modulus * math.pi * pin.diameter**4 / 64
    bend = ((bending[:, 1:] + bending[:, :-1]) / 2 * np.diff(stations)).sum(axis=1) / rigidity
    height = max(abs((p.seat.low + p.seat.high - sum(span(holder))) / 2) for p in seats)
    worst = int(np.argmax(give + bend))
    elastic, length = (
        float(give[worst] + bend[worst]),
        max(p.seat.high - p.seat.low for p in seats if p.seat.link == holder),
    )
    size = Size("pin", pin.name, pin.nominal, 3) if bend[worst] > give[worst] else Size("thickness", holder, length, 2)
    angle = slack(holder) + elastic
    return Tilt(pin.name, angle, angle * height, float(inputs[worst]), elastic, (size,))


def _along_the_pin(seats: Sequence[SeatLoad]) -> tuple[Array, Array, Array, Array]:
    """Stations, and the size of the shear force, bending moment and torque at each: all [sample, station].

    The pressure varies linearly along a seat. A station that has passed the share s of it has passed s of its force,
    and 3s² - 2s³ of its moment.
    """
    local = inverse(seats[0].axes)[:, None] @ np.stack([placed.axes for placed in seats], axis=1)
    loads = np.stack([placed.load for placed in seats], axis=1)
    force, moment = (np.einsum("snij,snj->sni", local[..., :3, :3], part) for part in (loads[..., :3], loads[..., 3:]))
    middles, lengths = local[..., 2, 3], np.array([placed.seat.high - placed.seat.low for placed in seats])
    stations = np.sort((middles[..., None] + lengths[:, None] * _STATIONS).reshape(len(local), -1), axis=1)
    past = stations[:, :, None] - (middles - lengths / 2)[:, None]
    share = np.clip(past / lengths, 0, 1)
    across, turning = (part[:, None, :, 0] + 1j * part[:, None, :, 1] for part in (force, moment))
    bending = turning * share**2 * (3 - 2 * share) - 1j * across * share * (past - share * lengths / 2)
    torque = (moment[:, None, :, 2] * share).sum(axis=2)
    return stations, abs((across * share).sum(axis=2)), abs(bending.sum(axis=2)), abs(torque)
