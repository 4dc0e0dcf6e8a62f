"""Arithmetic on a value with its first two derivatives, so a position formula also gives velocity and acceleration."""

from typing import Any

import numpy as np


class Jet:
    """Real or complex arrays f, f' and f''."""

    __slots__ = ("rate", "second", "value")
    __array_ufunc__ = None  # so that `array * jet` comes here

    def __init__(self, value: Any, rate: Any = 0.0, second: Any = 0.0) -> None:
        self.value, self.rate, self.second = value, rate, second

    @property
    def terms(self) -> tuple[Any, Any, Any]:
        return self.value, self.rate, self.second

    def __add__(self, other: Any) -> "Jet":
        if isinstance(other, Jet):
            return Jet(self.value + other.value, self.rate + other.rate, self.second + other.second)
        return Jet(self.value + other, self.rate, self.second)

    def __mul__(self, other: Any) -> "Jet":
        if isinstance(other, Jet):
            return Jet(
                self.value * other.value,
                self.rate * other.value + self.value * other.rate,
                self.second * other.value + 2 * self.rate * other.rate + self.value * other.second,
            )
        return Jet(self.value * other, self.rate * other, self.second * other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Jet":
        return self * -1

    def __sub__(self, other: Any) -> "Jet":
        if isinstance(other, Jet):
            return Jet(self.value - other.value, self.rate - other.rate, self.second - other.second)
        return Jet(self.value - other, self.rate, self.second)

    def __rsub__(self, other: Any) -> "Jet":
        return -self + other

    def __truediv__(self, other: Any) -> "Jet":
        return self * (other.reciprocal() if isinstance(other, Jet) else 1 / other)

    def __rtruediv__(self, other: Any) -> "Jet":
        return self.reciprocal() * other

    def through(self, value: Any, slope: Any, curvature: Any) -> "Jet":
        """The chain rule, given g(f), g'(f) and g''(f)."""
        return Jet(value, slope * self.rate, curvature * self.rate**2 + slope * self.second)

    def reciprocal(self) -> "Jet":
        value = np.divide(1, self.value)
        return self.through(value, -(value**2), 2 * value**3)

    def sqrt(self) -> "Jet":
        """Rounding can make a vanishing discriminant negative, so negative values count as zero."""
        root = np.sqrt(np.maximum(self.value, 0))
        return self.through(root, 0.5 / root, -0.25 / root**3)

    def phasor(self) -> "Jet":
        """e^(i f)."""
        value = np.exp(1j * self.value)
        return self.through(value, 1j * value, -value)

    def conj(self) -> "Jet":
        return Jet(*map(np.conj, self.terms))

    @property
    def real(self) -> "Jet":
        return Jet(*map(np.real, self.terms))

    @property
    def imag(self) -> "Jet":
        return Jet(*map(np.imag, self.terms))


# The functions below take a jet or plain numbers alike, so one formula serves with derivatives and without.


def terms_of(number: Any) -> tuple[Any, Any, Any]:
    return number.terms if isinstance(number, Jet) else (number, 0.0, 0.0)


def value_of(number: Any) -> Any:
    return number.value if isinstance(number, Jet) else number


def phasor(angle: Any) -> Any:
    return angle.phasor() if isinstance(angle, Jet) else np.exp(1j * angle)


def root(square: Any) -> Any:
    return square.sqrt() if isinstance(square, Jet) else np.sqrt(square)


def squared(z: Any) -> Any:
    """|z|²."""
    if isinstance(z, Jet):
        return (z * z.conj()).real
    parts = np.square(np.ascontiguousarray(z, complex).view(float))  # faster than two strided passes
    return parts[..., ::2] + parts[..., 1::2]


def cross(a: Any, b: Any) -> Any:
    """Of two plane vectors, as complex numbers."""
    return a.real * b.imag - a.imag * b.real


def complex_of(real: Any, imag: Any) -> Any:
    if isinstance(real, Jet) or isinstance(imag, Jet):
        return real + imag * 1j
    z = np.empty(np.broadcast(real, imag).shape, complex)  # three times as fast as the sum
    z.real, z.imag = real, imag
    return z
