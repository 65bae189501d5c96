"""The Laplace transform of a textbook formula, by the rules that hold for any law."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy as sp
from sympy import Eq, Expr, Symbol
from sympy.core.function import AppliedUndef

from ruinsym.catalogue.reading import equality
from ruinsym.proof.derivation import Step
from ruinsym.symbols import s


@dataclass(frozen=True)
class Transforms:
    """The transforms in s of some functions, by name, and those of their integrals that are needed."""

    hats: Mapping[str, Expr]
    totals: Mapping[str, Expr] = field(default_factory=dict)

    def of(self, formula: Expr, x: Symbol) -> Expr:
        """The transform of a sum of the functions, their convolutions and tail integrals; else NaN."""
        constant, rest = formula.as_independent(x, as_Add=False)
        if not formula.has(x):
            return formula / s
        if rest.is_Add:
            return constant * sp.Add(*(self.of(term, x) for term in rest.args))
        if isinstance(rest, AppliedUndef) and rest.args == (x,):
            return constant * self.hats[rest.name]
        if not isinstance(rest, sp.Integral):
            return sp.nan
        *inner, (y, low, high) = rest.limits
        body = sp.Integral(rest.function, *inner) if inner else rest.function
        if (low, high) == (x, sp.oo):
            return constant * (self.totals[body.name] - self.of(body, y)) / s
        plain, reflected = body.as_independent(x, as_Add=False)
        mirror = reflected.subs(x, x + y)
        if (low, high) != (0, x) or mirror.has_free(y):
            return sp.nan
        return constant * self.of(plain, y) * self.of(mirror, x)

    def holds(self, equation: Eq, x: Symbol, reason: str) -> Step:
        """The step that the two sides, as functions of x, have one transform."""
        return Step(equation, reason, equality(self.of(equation.lhs, x), self.of(equation.rhs, x)))
