"""Laws of the number of claims."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import sympy
from sympy import Dummy, Eq, Expr, Function, Piecewise, S, Sum, Symbol, exp, factorial, oo
from sympy.functions.combinatorial.numbers import stirling

from ruinsym import limits
from ruinsym.errors import InputError
from ruinsym.laws.law import Seed, random_generator
from ruinsym.problems import parameters
from ruinsym.problems.arguments import Order, Variable
from ruinsym.problems.formula import Formula
from ruinsym.problems.owner import Owner
from ruinsym.problems.problem import require_numbers
from ruinsym.problems.quantity import quantity
from ruinsym.proof.derivation import Step
from ruinsym.proof.steps import defined, identity, quoted

P = Function("P")


class Whole(Variable):
    """A variable that takes whole numbers only."""

    def exact(self, name: str, value: Any) -> Expr:
        return parameters.whole(name, value)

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
        return 0.2 if argument == "z" else max(float(self._mean), 1.0)

    @quantity("p_n", n=Whole(infinite=False))
    def pmf(self, n: Symbol) -> Formula:
        """P(N = n).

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
        shape = [int(parameters.whole("size", n)) for n in (size if isinstance(size, tuple) else [size])]
        limits.POINTS.enforce(math.prod(shape))
        return self._draw(random_generator(seed), math.prod(shape)).reshape(shape)


class _Mass(Formula):
    """A formula in a count that may be zero, which the positive variable of a quantity cannot be."""

    def __init__(self, value: Expr, count: Symbol) -> None:
        super().__init__(value)
        self.variables = (count,)

    def fast(self, *points: np.ndarray) -> Any:
        require_numbers(self.expr.free_symbols - set(self.variables))
        return super().fast(*points)


def _ratio(value: Any) -> Expr:
    ratio = parameters.probability("ratio", value)
    if ratio == 1:
        raise InputError("ratio must be less than 1, or the count would be infinite")
    return ratio


class Poisson(Count):
    """P(N = n) = e^(−mean)·meanⁿ/n!.

    >>> Poisson(mean=2).pmf.exact(3)
    4*exp(-2)/3
    """

    mean: Expr

    def __init__(self, mean: Any) -> None:
        self._freeze(mean=parameters.nonnegative("mean", mean))
        self._describe(self.mean, S.Zero, self.mean)

    def _generating(self, z: Expr) -> Expr:
        return exp(self.mean * (z - 1))

    def _probability(self, n: Expr) -> Expr:
        return exp(-self.mean) * self.mean**n / factorial(n)

    def _draw(self, generator: np.random.Generator, size: int) -> np.ndarray:
        return generator.poisson(float(self.mean), size)


class Binomial(Count):
    """The number of successes in `size` independent trials, each with this `probability`.

    >>> Binomial(size=3, probability=0.5).pmf.exact(1)
    3/8
    """

    size: Expr
    probability: Expr

    def __init__(self, size: Any, probability: Any) -> None:
        chance = parameters.probability("probability", probability)
        self._freeze(size=parameters.whole("size", size, 1), probability=chance)
        self._describe(self.size * chance, -chance, (self.size - 1) * chance)

    def _generating(self, z: Expr) -> Expr:
        return (1 - self.probability + self.probability * z) ** self.size

    def _probability(self, n: Expr) -> Expr:
        size, p = self.size, self.probability
        return Piecewise((sympy.binomial(size, n) * p**n * (1 - p) ** (size - n), n <= size), (0, True))

    def _draw(self, generator: np.random.Generator, size: int) -> np.ndarray:
        return generator.binomial(int(self.size), float(self.probability), size)


class NegativeBinomial(Count):
    """P(N = n) = C(size + n − 1, n)·(1 − ratio)^size·ratioⁿ, for any positive size.

    >>> NegativeBinomial(size=2.5, ratio=0.5).moment.exact(1)
    5/2
    """

    size: Expr
    ratio: Expr

    def __init__(self, size: Any, ratio: Any) -> None:
        self._freeze(size=parameters.positive("size", size), ratio=_ratio(ratio))
        odds = self.ratio / (1 - self.ratio)
        self._describe(self.size * odds, odds, (self.size + 1) * odds)

    def _generating(self, z: Expr) -> Expr:
        if self.size.is_Integer and self.size <= 20:
            return ((1 - self.ratio) / (1 - self.ratio * z)) ** self.size
        # As one power, so that SymPy does not work out (1 − ratio)^size.
        return (1 + self._odds * (1 - z)) ** -self.size

    def _probability(self, n: Expr) -> Expr:
        return sympy.binomial(self.size + n - 1, n) * (1 - self.ratio) ** self.size * self.ratio**n

    def _draw(self, generator: np.random.Generator, size: int) -> np.ndarray:
        return generator.negative_binomial(float(self.size), float(1 - self.ratio), size)


class Geometric(NegativeBinomial):
    """P(N = n) = (1 − ratio)·ratioⁿ, from n = 0.

    >>> Geometric(ratio=0.8).moment.exact(1)
    4
    """

    def __init__(self, ratio: Any) -> None:
        super().__init__(1, ratio)
        self._freeze(ratio=self.ratio)


class ModifiedGeometric(Count):
    """P(N = 0) = p0, and P(N = n) = (1 − p0)·(1 − ratio)·ratio^(n − 1) for n ≥ 1.

    >>> ModifiedGeometric(p0=0.25, ratio=0.5).pmf.exact(2)
    3/16
    """

    p0: Expr
    ratio: Expr

    def __init__(self, p0: Any, ratio: Any) -> None:
        self._freeze(p0=parameters.probability("p0", p0), ratio=_ratio(ratio))
        odds = self.ratio / (1 - self.ratio)
        self._describe((1 - self.p0) / (1 - self.ratio), odds, 2 * odds)

    def _generating(self, z: Expr) -> Expr:
        return self.p0 + (1 - self.p0) * (1 - self.ratio) * z / (1 - self.ratio * z)

    def _probability(self, n: Expr) -> Expr:
        later = (1 - self.p0) * (1 - self.ratio) * self.ratio ** (n - 1)
        return Piecewise((self.p0, n < 1), (later, True))

    def _draw(self, generator: np.random.Generator, size: int) -> np.ndarray:
        return generator.geometric(float(1 - self.ratio), size) * (generator.random(size) >= float(self.p0))


class AnyCount(Count):
    """Any count, known by its moments n_1, n_2, …, its probabilities p(n) and its generating function P(z).

    >>> from ruinsym import AnyCount, AnyLaw, Compound
    >>> Compound(AnyCount(), AnyLaw()).moment.exact(1)
    m_1*n_1
    """

    def __init__(self) -> None:
        self._freeze()
        self._describe(self._factorial_moment(1), S.Zero, Symbol("n_2", positive=True) / self._moment(1) - 1)
        self.__dict__["_symbols"] = frozenset({self._mean})

    @staticmethod
    def _moment(k: int) -> Expr:
        return Symbol(f"n_{k}", positive=True) if k else S.One

    def _generating(self, z: Expr) -> Expr:
        return P(z)

    def _probability(self, n: Expr) -> Expr:
        return Function("p")(n)

    def _factorial_moment(self, k: int) -> Expr:
        return sympy.Add(*(stirling(k, j, kind=1, signed=True) * self._moment(j) for j in range(k + 1)))


def require_count(name: str, value: Any) -> Count:
    if not isinstance(value, Count):
        raise InputError(
            f"{name} must be the law of a count, such as Poisson(mean=5), not a {type(value).__name__}"
        )
    return value
