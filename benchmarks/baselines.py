"""What one would write without the package, for Pareto(4, 3) claims at a loading of 0.1."""

import mpmath
import numpy as np


def panjer(u: float, steps: int = 20_000) -> float:
    """ψ(u), by Panjer's recursion for the geometric sum of the ladder heights.

    It has the corrections that cost nothing: the lattice law keeps the mean of each cell, u lies halfway
    between two points, and the recursion is for the tail itself, so that nothing is taken from one.
    """
    phi, h = 1 / 1.1, u / (steps + 0.5)
    beyond = 1.5 * (1 + h * np.arange(steps + 2) / 3) ** -2
    tail = -np.diff(beyond) / h
    masses = -np.diff(tail, prepend=1.0)
    factor = phi / (1 - phi * masses[0])
    # Filled from the end, so that both sides of each product are contiguous.
    psi, later = np.empty(steps + 1), masses[1:]
    for n, forcing in enumerate(tail.tolist()):
        psi[steps - n] = factor * (forcing + later[:n].dot(psi[steps - n + 1 :]))
    return float(psi[0])


def talbot(u: float, digits: int = 30) -> mpmath.mpf:
    """ψ(u), by one unchecked inversion of the formula of Pollaczek and Khinchine."""

    def transform(s: mpmath.mpc) -> mpmath.mpc:
        tail = 3 * mpmath.exp(3 * s) * mpmath.expint(4, 3 * s)
        return (1 - tail) / (s * (mpmath.mpf(11) / 10 - tail))

    with mpmath.workdps(digits):
        return mpmath.invertlaplace(transform, u, method="talbot")


def calibration() -> float:
    """A fixed loop, half of it Python and half NumPy, by which times on two machines can be compared."""
    x = np.linspace(0, 1, 10_000)
    return sum(n * n % 7 for n in range(1_000_000)) + sum(float(np.exp(x).sum()) for _ in range(1_000))
