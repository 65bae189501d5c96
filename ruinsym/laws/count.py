"""The base of all laws of the number of claims, with their quantities."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import sympy
from sympy import Dummy, Eq, Expr, Function, Piecewise, S, Sum, Symbol, oo
from sympy.functions.combinatorial.numbers import stirling

from ruinsym.errors import InputError
from ruinsym.laws.sampling import Seed, sampled
from ruinsym.problems import parameters
from ruinsym.problems.arguments import Order, Variable
from ruinsym.problems.formula import Formula
from ruinsym.problems.owner import Owner
from ruinsym.problems.problem import require_numbers
from ruinsym.problems.quantity import quantity
from ruinsym.proof.derivation import Step
from ruinsym.proof.steps import defined, identity, quoted

P = Function("P")


class _Whole(Variable):
    """A variable that takes whole numbers only."""

    def exact(self, name: str, value: Any) -> Expr:
        return parameters.whole(name, value)

    def symbol(self, name: str) -> Symbol:
        """It may be zero, where a law can have a value apart."""
        return Symbol(name, integer=True, nonnegative=True)

    def floats(self, name: str, value: Any) -> tuple[np.ndarray, bool]:
        array, negative = super().floats(name, value)
        if np.any(array % 1):
            raise InputError(f"{name} must be a whole number, not {array[array % 1 != 0][0]:g}")
        return array, negative


class Count(Owner):
    """The law of a number N with P(N = n) = (a + b/n)·P(N = n − 1) for n ≥ 2.

    Its generating function has P′(1 − q) = mean·(1 + odds·q)^(−others/odds), where `_odds` is a/(1 − a) and
    `_others` is E N(N − 1)/E N. Unlike a and b, these are finite for a count that is certain.
    """

    _mean: Expr
    _odds: Expr
    _others: Expr

    def _generating(self, z: Expr) -> Expr:
        raise NotImplementedError

    def _probability(self, n: Expr) -> Expr:
        raise NotImplementedError

    def _draw(self, generator: np.random.Generator, size: int) -> np.ndarray:
        raise NotImplementedError

    def _describe(self, mean: Expr, odds: Expr, others: Expr) -> None:
        self.__dict__.update(_mean=mean, _odds=odds, _others=others)

    def _slope(self, z: Expr, order: int = 1) -> Expr:
        """A derivative of the generating function."""
        point = Dummy("z")
        return sympy.diff(self._generating(point), point, order).subs(point, z)

    def _factorial_moment(self, k: int) -> Expr:
        """E N(N − 1)…(N − k + 1)."""
        return self._mean * sympy.Mul(*(self._others + j * self._odds for j in range(k - 1))) if k else S.One

    @cached_property
    def _radius(self) -> Expr:
        """The radius of convergence of the generating function."""
        return oo if self._odds.is_nonpositive else 1 + 1 / self._odds

    def _where_convergent(self, z: Expr) -> Expr:
        value = self._generating(z)
        return value if self._radius == oo else Piecewise((value, z < self._radius), (oo, True))

    def _size(self, argument: str) -> float:
        return 1 / 32 if argument == "z" else max(float(self._mean), 1.0)

    @quantity("p_n", n=_Whole(infinite=False))
    def pmf(self, n: Symbol) -> Formula:
        """P(N = n).

        >>> from ruinsym import Geometric
        >>> Geometric(ratio=0.5).pmf([0, 1, 2]).tolist()
        [0.5, 0.25, 0.125]
        """
        count = Dummy("n", integer=True, nonnegative=True)
        value = self._probability(count)
        stated = Eq(Symbol("p_n"), value.subs(count, Symbol("n")), evaluate=False)
        return Formula(_Mass(value, count)(n), steps=lambda: [defined(stated, "The law of the count.")])

    @quantity("n_k", k=Order())
    def moment(self, k: Expr) -> Formula:
        """The moment E Nᵏ, for a whole k.

        >>> from ruinsym import Poisson
        >>> Poisson(mean=3).moment.exact(2)
        12
        """
        if not k.is_Integer:
            raise InputError("the moments of a count come one order at a time: give the order k")
        terms = (stirling(k, j) * self._factorial_moment(j) for j in range(k + 1))
        return Formula(sympy.expand_mul(sympy.Add(*terms)), steps=lambda: self._moment_steps(int(k)))

    @quantity("P", z=Variable(low=-1, infinite=False))
    def generating_function(self, z: Symbol) -> Formula:
        """P(z) = E z^N, for z ≥ −1. It is infinite where the series diverges.

        >>> from ruinsym import Poisson
        >>> Poisson(mean=3).generating_function.exact()
        exp(3*z - 3)
        """
        return Formula(self._where_convergent(z), steps=lambda: self._generating_steps(z))

    def _generating_steps(self, z: Expr) -> Iterator[Step]:
        n = Symbol("n", integer=True, nonnegative=True)
        series = Eq(P(z), Sum(self._probability(n) * z**n, (n, 0, oo)))
        yield defined(series, "The generating function of the count.")
        if not self._generating(z).has(P):
            yield quoted(Eq(P(z), self._generating(z), evaluate=False), "Sum the series.")

    def _moment_steps(self, k: int) -> Iterator[Step]:
        yield from self._generating_steps(Symbol("z"))
        yield from self._factorial_steps(k)
        powers = sympy.Add(*(stirling(k, j) * Symbol(f"a_{j}") for j in range(1, k + 1))) if k else S.One
        n = Symbol("N")
        yield identity(
            n**k,
            sympy.Add(*(stirling(k, j) * sympy.ff(n, j) for j in range(k + 1))),
            "Write the power in falling factorials, with Stirling's numbers, and take means.",
            shown=Eq(Symbol(f"n_{k}"), powers),
        )

    def _factorial_steps(self, k: int) -> Iterator[Step]:
        for j in range(1, k + 1):
            value = self._factorial_moment(j)
            shown = Eq(Symbol(f"a_{j}"), value, evaluate=False)
            reason = f"The factorial moment of order {j} is that derivative of P at 1."
            slope = self._slope(S.One, j)
            yield defined(shown, reason) if slope.has(P) else identity(value, slope, reason, shown=shown)

    def sample(self, size: int | tuple[int, ...], seed: Seed = None) -> np.ndarray:
        """An array of independent draws. `seed` is a number or a NumPy generator."""
        require_numbers(set(self._symbols))
        return sampled(self._draw, size, seed)


class _Mass(Formula):
    """A formula in a count that may be zero, which the positive variable of a quantity cannot be."""

    def __init__(self, value: Expr, count: Symbol) -> None:
        super().__init__(value)
        self.variables = (count,)

    def fast(self, *points: np.ndarray) -> Any:
        require_numbers(self.expr.free_symbols - set(self.variables))
        return super().fast(*points)


def require_count(name: str, value: Any) -> Count:
    if not isinstance(value, Count):
        raise InputError(
            f"{name} must be the law of a count, such as Poisson(mean=5), not a {type(value).__name__}"
        )
    return value
