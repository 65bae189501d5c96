"""x ↦ ∫w(t)·dF(x + t), for a weight w and a measure F that is given by a density or by atoms."""

import math
from itertools import groupby

import numpy as np

from ruinsym.numeric.estimate import EPSILON, Floats
from ruinsym.numeric.exponential_sum import ExponentialSum
from ruinsym.numeric.panels import Panelled
from ruinsym.numeric.quadrature import Rows, integrate_beyond
from ruinsym.numeric.sampled import Combination, Sampled, _Given, combination
from ruinsym.numeric.wide import Wide, total

_FEW_ATOMS = 12


def of_exponentials(f: ExponentialSum) -> Sampled:
    """A sum of exponentials as a sampled function."""
    rates = [abs(m.root) for m in f._monomials if m.root]
    slowest = max((m.root.real for m in f._monomials), default=0.0)

    def values(x: Floats) -> Wide:
        value, error = f._estimate(x, -slowest * x)
        # The bound on the error allows for the largest exponent, which has been taken out here.
        error = np.where(error == f._calm[1], EPSILON * f._rounding, error)
        doubt = np.where(error < 1, error * np.abs(value), EPSILON * np.exp(f._largest))
        return Wide.of(value, doubt).times(Wide.exp(slowest * x))

    return _Given(values, len(rates) / sum(rates) if rates else 1.0, (), np.inf)


def as_weight(f: ExponentialSum) -> Sampled:
    """The same for use under an integral, where an error that is small against its later values will do."""
    careful, terms = of_exponentials(f), f._monomials

    def size(x: Floats) -> Floats:
        return np.sum([np.exp(m.log_size + m.root.real * x) * x**m.power for m in terms], axis=0)

    def values(x: Floats) -> Wide:
        return Wide.of(f._values(x.ravel(), 0 * x.ravel(), False).reshape(x.shape), 2 * EPSILON * size(x))

    lasts = max(m.root.real for m in terms) == 0
    if len(terms) > 6 and lasts and size(np.zeros(1))[0] < 1e4 * abs(f(4 * len(terms) * careful.scale)):
        return _Given(values, careful.scale, (), np.inf)
    return careful


def correlate(weight: Sampled, f: Sampled) -> Sampled:
    """x ↦ ∫₀^∞ weight(t)·f(x + t)dt.

    >>> from ruinsym.numeric.sampled import from_logarithm, steps
    >>> round(float(correlate(steps([1], [3]), from_logarithm(lambda x: -x, scale=1))(0)), 9)
    1.896361676
    """
    if isinstance(f, Combination):
        return combination((factor, correlate(weight, g)) for factor, g in f.terms)
    return _Correlation(weight, f)


class _Correlation(Panelled):
    def __init__(self, weight: Sampled, f: Sampled) -> None:
        reach = f.reach if f.reach < 2.0**39 * f.scale else 64 * f.scale
        super().__init__(f.scale, np.subtract.outer(f.kinks, [0, *weight.kinks]).ravel(), f.end, reach)
        self._weight, self._f = weight, f

    def direct(self, x: Floats) -> Wide:
        def integrand(t: Floats, row: Rows) -> Wide:
            values = self._f.wide(x[row] + t)
            # The sum is rounded, which matters where f is steep.
            slope = np.abs((values.log[:, -1:] - values.log[:, :1]) / (t[:, -1:] - t[:, :1]))
            blur = 0.1 * EPSILON * x[row] * np.where(slope < np.inf, slope, 0.0)
            return values._replace(doubt=values.doubt + blur * np.abs(values.value)).times(
                self._weight.wide(t)
            )

        far = min(1e3 * max(self.scale, self._weight.scale, x.max()), self.end)
        cuts = self._weight.edges(far)
        rules, rest = integrate_beyond(integrand, self._f, x, cuts[cuts < far])
        return total([rest, *(rule.sums() for rule in rules)])


class Reflections(Sampled):
    """x ↦ Σ mass·weight(point − x) over the sorted points above x."""

    def __init__(self, weight: Sampled, points: Floats, masses: Floats) -> None:
        kinks = np.subtract.outer(points, [0, *weight.kinks]).ravel()
        super().__init__(float(np.median(points)), kinks, points[-1])
        self._weight, self._points, self._masses = weight, points, masses

    def inside(self, x: Floats) -> Wide:
        terms = []
        for point, mass in zip(self._points, self._masses, strict=True):
            # Seen from the right in x, the weight is seen from the left.
            terms.append(self._weight.wide(np.nextafter(point - x, -1)).scaled(mass))
        return total(terms)

    def edges(self, upto: float) -> Floats:
        inner = np.subtract.outer(self._points, self._weight.edges(self.end)).ravel()
        return np.union1d(self.kinks, inner[inner > 0])


def reflect_exponentials(weight: ExponentialSum, points: Floats, masses: Floats) -> Sampled:
    """`Reflections` of a sum of exponentials that do not grow, at a cost that many points do not raise."""
    few = points.size <= _FEW_ATOMS
    return Reflections(of_exponentials(weight), points, masses) if few else _Carried(weight, points, masses)


class _Carried(Sampled):
    """Each point holds Σ mass·dᵐ·e^(root·d) over the points from there on, at the distances d."""

    def __init__(self, weight: ExponentialSum, points: Floats, masses: Floats) -> None:
        super().__init__(float(np.median(points)), points, points[-1])
        self._points, self._terms = points, []
        self._fastest = max(abs(m.root) for m in weight._monomials)
        for root, group in groupby(sorted(weight._monomials, key=lambda m: str(m.root)), lambda m: m.root):
            factors = {m.power: m.mantissa * 2.0**m.exponent for m in group}
            sums = np.zeros((max(factors) + 1, points.size), dtype=complex)
            sums[0], span = masses, 1
            while span < points.size:
                sums[:, :-span] += _carried(sums[:, span:], root, points[span:] - points[:-span])
                span *= 2
            self._terms.append((root, factors, sums))

    def inside(self, x: Floats) -> Wide:
        following = np.searchsorted(self._points, x, side="right")
        distance = self._points[following] - x
        value, size = np.zeros(x.shape), np.zeros(x.shape)
        for root, factors, sums in self._terms:
            moved = _carried(sums[:, following], root, distance)
            for power, factor in factors.items():
                term = factor * moved[power]
                value, size = value + term.real, size + np.abs(term)
        return Wide.of(value, 16 * EPSILON * size)

    def edges(self, upto: float) -> Floats:
        if not self._fastest:
            return self.kinks
        gaps = np.diff(self._points, prepend=0.0)
        back = 2.0 ** np.arange(12) / self._fastest
        return np.union1d(self.kinks, (self._points[:, None] - back)[back < gaps[:, None]])


def _carried(sums: np.ndarray, root: complex, distance: Floats) -> np.ndarray:
    """The same sums, as seen from a point further left."""
    rows = [
        sum(math.comb(m, j) * distance ** (m - j) * sums[j] for j in range(m + 1)) for m in range(len(sums))
    ]
    return np.exp((root if root.imag else root.real) * distance) * np.array(rows)
