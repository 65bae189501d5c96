"""A walk neither of whose laws is rational, solved in float64."""

from __future__ import annotations

import math

import mpmath
import numpy as np
from sympy import Expr

from ruinsym.errors import NotCovered, PrecisionError
from ruinsym.laws.law import Law
from ruinsym.models.walk import Walk
from ruinsym.numeric.expectations import Measure
from ruinsym.numeric.wiener_hopf import Depths
from ruinsym.precise.precision import note_methods
from ruinsym.problems import parameters
from ruinsym.problems.curves.curve import Curve
from ruinsym.problems.curves.decay import Decay
from ruinsym.problems.curves.stated import Floating
from ruinsym.problems.formula import fast_number
from ruinsym.problems.owner import kept
from ruinsym.problems.problem import require_numbers

_HIGHEST_ORDER = 6
_WORST_ERROR = 3e-7


def _measure(law: Law) -> Measure:
    require_numbers(set(law._symbols))
    density = law._density
    return Measure(law._tail.sampled, None if density is None else density.sampled, *law._atoms.floats)


class _Measured(Floating):
    """A curve in float64, whose reference has only the digits on which two grids agree."""

    def _refuse(self, *_: object, **__: object) -> None:
        raise PrecisionError("with neither law rational, this has no value in more than float precision")

    integral = original = _refuse  # type: ignore[assignment]

    def precise(self, *point: Expr, digits: int) -> mpmath.mpf:  # type: ignore[override]
        value, error = self.fast(np.array(float(point[0])))
        if not error <= 10.0**-digits / 2 or 0 < abs(value) < 1e-300 or (value == 0 and point[0].is_finite):
            most = (
                math.floor(-math.log10(2 * float(error))) if 0 < error < 0.05 and abs(value) > 1e-300 else 0
            )
            raise PrecisionError(f"with neither law rational, only {most} digits can be vouched for here")
        note_methods("collocation on two grids")
        return mpmath.mpf(float(value))

    @property
    def start(self) -> Expr:
        return self(0)

    def exact_at(self, values: dict, digits: int | None = None) -> Expr:
        return self.exact(digits)


class NumericalWalk(Walk):
    """The ladder heights come from collocation, and the rest from them as for any other walk."""

    @kept
    def _depths(self, order: int) -> Depths:
        if any(y != 0 or any(v == 0 for v, _ in self.down._atoms) for y, _ in self.up._atoms) and len(
            self.down._atoms
        ):
            raise NotCovered(
                "the claims and the waits both have atoms, and neither is rational; give one of them a density, "
                "or use simulate()"
            )
        if order > _HIGHEST_ORDER:
            raise NotCovered(f"with neither law rational, moments go up to the order {_HIGHEST_ORDER}")
        up, down = _measure(self.up), _measure(self.down)
        rise, fall = (fast_number(law._moment(1)) for law in (self.up, self.down))
        sinks = self.force == 0 and self.drift < 0
        length = (
            max(up.extent(0.01), down.extent(0.01)) * fall / (fall - rise)
            if sinks and fall < math.inf
            else 1.0
        )
        return Depths(up, down, fast_number(self.force), sinks, length, order)

    @kept
    def height(self, order: int) -> Curve:
        depths = self._depths(order)
        error = depths.error[order]
        if not (order or self.certain):
            error = max(error, depths.mass_doubt / (1 - depths.mass)) if depths.mass < 1 else math.inf
        if not error < _WORST_ERROR:
            raise PrecisionError(f"the ladder heights of these two laws could be found only to {error:.0e}")
        own = self.up._tail.decay
        if own.rate == 0:
            own = Decay(0, own.power - order if self.force == 0 and self.drift < 0 else own.power + 1)
        return _Measured(depths.height(order, error), own, "h")

    def defect(self) -> Expr:
        return parameters.exact("defect", 1 - self._depths(0).mass)

    def _passage(self, order: int) -> Curve:
        return self._measured(super()._passage(order))

    @kept
    def passage_from_rise(self, order: int = 0) -> Curve:
        return self._measured(super().passage_from_rise(order))

    def _measured(self, curve: Curve) -> Curve:
        return _Measured(curve.sampled, curve.decay, "")
