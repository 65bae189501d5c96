"""Numbers of far wider range than float64, each with a bound on its error."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ruinsym.numeric.estimate import EPSILON, Estimate, Floats

# Logarithms are moved only in multiples of this, so that a number of ordinary size is never
# rounded by a passage through log and exp.
FRAME = 256.0
LOG_TINY = -700.0


def frame(log: Floats) -> Floats:
    """The multiple of FRAME nearest to a logarithm; finite even for the logarithm of zero."""
    return FRAME * np.rint(np.fmax(log, -1e300) / FRAME)


class Wide(NamedTuple):
    """The numbers (value ± doubt) · exp(log), as three arrays of one shape. An exact zero has log = −∞."""

    value: Floats
    log: Floats
    doubt: Floats

    @classmethod
    def of(cls, value: Floats, doubt: Floats, log: Floats | float = 0.0) -> "Wide":
        """The same numbers, with the values brought to a moderate size."""
        size = np.log(np.abs(value) + np.where(np.isfinite(doubt), doubt, 0.0))
        move = np.where(np.isfinite(size), frame(size), 0.0)
        half = np.exp(-move / 2)
        log = np.where((value == 0) & (doubt == 0), -np.inf, log + move)
        return cls(value * half * half, log, doubt * half * half)

    @classmethod
    def exp(cls, log: Floats) -> "Wide":
        return cls(np.ones(log.shape), log, 0.5 * EPSILON * np.minimum(np.abs(log), 1e100))

    def size(self) -> Floats:
        """The logarithm of the absolute value."""
        return np.log(np.abs(self.value)) + self.log

    def pick(self, index: object) -> "Wide":
        return Wide(*(part[index] for part in self))  # type: ignore[call-overload]

    def where(self, keep: np.ndarray) -> "Wide":
        """These numbers where `keep` holds, and zero elsewhere."""
        if keep.all():
            return self
        value, log, doubt = self
        return Wide(np.where(keep, value, 0.0), np.where(keep, log, -np.inf), np.where(keep, doubt, 0.0))

    def scaled(self, factor: Floats | float) -> "Wide":
        return Wide(self.value * factor, self.log, self.doubt * np.abs(factor))

    def times(self, other: "Wide") -> "Wide":
        doubt = self.doubt * np.abs(other.value) + other.doubt * np.abs(self.value)
        return Wide(self.value * other.value, self.log + other.log, doubt)

    def plain(self, shift: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """The values and their absolute errors, times exp(shift), as ordinary floats."""
        log = self.log + shift
        near = np.clip(log, -500.0, 500.0)
        first, second = np.exp(near), np.exp(log - near)
        return self.value * first * second, self.doubt * first * second

    def estimate(self) -> Estimate:
        error = self.doubt / np.abs(self.value) + EPSILON
        if error.size and error.max() < 1e-13 and np.abs(self.log).max() < 500:
            value = self.value * np.exp(self.log)
            if np.isfinite(value).all():
                return Estimate(value, error)
        value = self.plain()[0]
        negligible = np.log(np.abs(self.value) + self.doubt) + self.log < LOG_TINY
        error = np.where(negligible & ~(error < 1e-13), EPSILON, error)
        return Estimate(value, np.where((error < 0.5) & np.isfinite(value), error, np.inf))


def total(terms: Sequence[Wide]) -> Wide:
    """The sum, whose doubt shows any cancellation."""
    if len(terms) == 1:
        return terms[0]
    top = np.maximum.reduce([term.log for term in terms])
    log = frame(top)
    value, doubt = np.zeros(log.shape), np.zeros(log.shape)
    for term in terms:
        factor = np.exp(term.log - log)
        value = value + term.value * factor
        doubt = doubt + (term.doubt + 0.5 * EPSILON * np.abs(term.value)) * factor
    return Wide.of(value, doubt, log)
