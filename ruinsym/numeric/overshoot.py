"""Integrals of a function w(x, y) over the part y by which a measure passes the point x."""

from collections.abc import Callable

import numpy as np

from ruinsym.numeric.estimate import EPSILON, Floats
from ruinsym.numeric.mesh import Mesh
from ruinsym.numeric.panels import Panelled
from ruinsym.numeric.quadrature import Rows, integrate_beyond
from ruinsym.numeric.sampled import Sampled
from ruinsym.numeric.wide import Wide, total

Weight = Callable[[Floats, Floats], Wide]

_BLOCK = 2**17


class DensityOvershoot(Panelled):
    """x ↦ ∫w(x, y)·f(x + y)dy over y > 0. For each x, a row of `cuts(x)` has the y at which w has kinks."""

    def __init__(self, f: Sampled, w: Weight, cuts: Callable[[Floats], Floats], kinks: Floats) -> None:
        super().__init__(f.scale, np.union1d(f.kinks, kinks), f.end, 64 * f.scale)
        self._f, self._w, self._cuts = f, w, cuts

    def direct(self, x: Floats) -> Wide:
        def integrand(y: Floats, row: Rows) -> Wide:
            at = np.broadcast_to(x[row], y.shape)
            return self._f.wide(at + y).times(self._w(at, y))

        # The weight has a scale of its own, which is not known.
        octaves = np.arange(-8, 2 + np.log(max(x.max() / self.scale, 1.0)) / np.log(16))
        ladder = np.broadcast_to(self.scale * 16.0**octaves, (x.size, octaves.size))
        rules, rest = integrate_beyond(integrand, self._f, x, np.hstack([ladder, self._cuts(x)]))
        return total([rest, *(rule.sums() for rule in rules)])


class PointOvershoot(Sampled):
    """x ↦ Σ weight·w(x, point − x) over the sorted points above x."""

    def __init__(self, points: Floats, weights: Floats, w: Weight, kinks: Floats) -> None:
        super().__init__(float(np.median(points)), np.union1d(points, kinks), points[-1])
        self._points, self._weights, self._w = points, weights, w
        self._mesh = Mesh(self.inside, self.scale, self.kinks, self.end)

    def inside(self, x: Floats) -> Wide:
        flat = x.ravel()
        order, value, doubt = np.argsort(flat), np.zeros(flat.size), np.zeros(flat.size)
        done = 0
        while done < flat.size:
            first = np.searchsorted(self._points, flat[order[done]], side="right")
            points, weights = self._points[first:], self._weights[first:]
            here = order[done : done + _BLOCK // max(points.size, 1) + 1]
            y = points - flat[here, None]
            at = np.broadcast_to(flat[here, None], y.shape)
            terms, doubts = self._w(at, np.where(y > 0, y, self.scale)).where(y > 0).plain()
            value[here], doubt[here] = terms @ weights, (doubts + EPSILON * np.abs(terms)) @ weights
            done += here.size
        return Wide.of(value.reshape(x.shape), doubt.reshape(x.shape))

    def edges(self, upto: float) -> Floats:
        return self._mesh.edges(upto)
