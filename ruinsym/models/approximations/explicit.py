"""Elementary formulas whose constants come from other problems."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

import mpmath
import numpy as np
import sympy
from sympy import Eq, Expr, Symbol

from ruinsym.algebra.surds import rationalised
from ruinsym.errors import NoClosedForm, PrecisionError
from ruinsym.numeric.estimate import EPSILON, Estimate, Floats
from ruinsym.problems.formula import Formula, has_symbols, precise_number
from ruinsym.problems.parameters import rational
from ruinsym.problems.problem import Value, closed_form, substitute
from ruinsym.problems.rounding import rounded, tidy
from ruinsym.proof.derivation import Step
from ruinsym.proof.steps import defined

_SHOWN_DIGITS = 10
_LONGEST_SHOWN = 200


class Figure(Formula):
    """A constant with a name. Where it has no closed form it can still be rounded."""

    def exact(self, digits: int | None = None) -> Expr:
        if digits is not None and not has_symbols(self.expr):
            return rational(precise_number(self.expr, digits + 20))
        return self._tidied

    @cached_property
    def _tidied(self) -> Expr:
        formula = super().exact()
        return min(tidy(formula), rationalised(formula), key=sympy.count_ops)


def figure(name: str, value: Expr) -> Expr:
    """`value` as a term that is shown as `name`."""
    return Figure(value, name=name).term()


def figures_step(reason: str, values: Mapping[Symbol, Expr]) -> Step:
    """The values of some letters in the model at hand: exact if that is short, or else rounded."""
    statements = []
    for letter, value in values.items():
        shown = None
        with contextlib.suppress(NoClosedForm):
            shown = tidy(closed_form(value))
        if not has_symbols(value) and (shown is None or len(str(shown)) > _LONGEST_SHOWN):
            shown = rounded(sympy.Float(float(Formula(value).fast().value)), _SHOWN_DIGITS)
        if shown is not None and shown != letter:
            statements.append(Eq(letter, shown, evaluate=False))
    return defined(tuple(statements) or ", ".join(map(str, values)) + " have no closed form.", reason)


class _Polished(Formula):
    """A constant whose float64 value is rounded from its reference, if it has one."""

    def fast(self, *points: Floats) -> Estimate:
        try:
            return Estimate(np.float64(precise_number(self.expr, 17)), EPSILON / 2)
        except PrecisionError:
            return super().fast(*points)


def _polished(expr: Expr) -> Expr:
    if not expr.has(Value):
        return expr
    if isinstance(expr, Expr) and not expr.free_symbols:
        return _Polished(expr)()
    return expr.func(*map(_polished, expr.args))


class Explicit(Formula):
    """A formula with its values at the `ends` of its range, where it would read 0/0 or 0·∞.

    `ends` maps (variable, value) to a formula in the other variables, and the first that fits counts.
    Constants that cancel in float64 are taken from their reference, once and not for each point.
    """

    def __init__(
        self,
        expr: Expr,
        steps: Callable[[], Iterable[Step]],
        ends: Mapping[tuple[Symbol, Expr | int], Expr | int] | None = None,
        closed: Callable[[], Expr] | None = None,
    ) -> None:
        super().__init__(expr, steps=steps, closed=closed, stable=lambda: _polished(self.expr))
        self._ends = {end: Formula(value) for end, value in (ends or {}).items() if end[0] in self.variables}

    def fast(self, *points: Floats) -> Estimate:
        at = dict(zip(self.variables, points, strict=True))
        if not any(np.any(at[variable] == float(end)) for variable, end in self._ends):
            return super().fast(*points)
        at = dict(zip(self.variables, np.broadcast_arrays(*points), strict=True))
        inside = np.ones(at[self.variables[0]].shape, dtype=bool)
        value, error = np.empty(inside.shape), np.empty(inside.shape)
        for (variable, end), formula in self._ends.items():
            here = inside & (at[variable] == float(end))
            value[here], error[here] = formula.fast(*(at[v][here] for v in formula.variables))
            inside &= ~here
        if inside.any():
            value[inside], error[inside] = super().fast(*(array[inside] for array in at.values()))
        return Estimate(value, error)

    def _end_at(self, values: Mapping[Symbol, Expr]) -> Expr | None:
        ends = (formula for (variable, end), formula in self._ends.items() if values.get(variable) == end)
        return next((substitute(formula.expr, dict(values)) for formula in ends), None)

    def precise(self, *point: Expr, digits: int) -> mpmath.mpf:
        end = self._end_at(dict(zip(self.variables, point, strict=True)))
        return super().precise(*point, digits=digits) if end is None else precise_number(end, digits)

    def exact(self, digits: int | None = None) -> Expr:
        return super().exact() if digits is None else closed_form(self.expr, digits)

    def exact_at(self, values: dict[Symbol, Expr], digits: int | None = None) -> Expr:
        end = self._end_at(values)
        return super().exact_at(values, digits) if end is None else closed_form(end, digits)
