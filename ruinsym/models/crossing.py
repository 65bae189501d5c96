"""The first time T_z at which the premiums exceed the claims by z, ruin aside.

It is also the time of ruin in the dual model, of a fund that starts with z, pays out at a steady rate and
gains the amounts; and the time until a store runs dry, if it is drawn down steadily and refilled in
batches.
"""

from __future__ import annotations

from collections.abc import Iterator

import mpmath
import numpy as np
import sympy
from sympy import Dummy, Eq, Expr, Symbol, log, oo

from ruinsym import symbols
from ruinsym.errors import InputError
from ruinsym.models.ruin_probability import NO_DISCOUNT
from ruinsym.models.surplus import Surplus
from ruinsym.numeric.estimate import Estimate, Floats
from ruinsym.problems.arguments import Argument, Order, Variable
from ruinsym.problems.curves.curve import X
from ruinsym.problems.formula import Formula, fast_number, precise_number
from ruinsym.problems.letters import chi
from ruinsym.problems.problem import Problem, closed_form, closed_or_none
from ruinsym.problems.quantity import quantity
from ruinsym.problems.root import Root
from ruinsym.problems.rounding import tidy
from ruinsym.proof.derivation import Step
from ruinsym.proof.steps import defined, identity, quoted


class Endless(Problem):
    """A moment that is infinite at every level from `reach` on, below which no claim can come in time."""

    variables = (X,)
    name = "T_k"

    def __init__(self, reach: Expr, premium: Expr, k: int) -> None:
        self._reach, self._premium, self._k = reach, premium, k

    def fast(self, *points: Floats) -> Estimate:
        (z,) = points
        direct = (z == 0) | (z < fast_number(self._reach))
        return Estimate(np.where(direct, z / fast_number(self._premium), np.inf) ** self._k, 1e-15 * self._k)

    def precise(self, *point: Expr, digits: int) -> mpmath.mpf:
        return precise_number(self.exact_at({X: point[0]}), digits)

    def exact(self, digits: int | None = None) -> Expr:
        reach, direct = closed_form(self._reach), closed_form(X / self._premium) ** self._k
        return sympy.Piecewise((direct, reach > X), (oo, True))

    def exact_at(self, values: dict[Symbol, Expr], digits: int | None = None) -> Expr:
        return sympy.S.Zero if values[X] == 0 else super().exact_at(values, digits)


def _promised(model: Surplus, *_: object) -> float:
    return 1e-11 if model._crosses_finely else 1e-6


def _certain(model: Surplus, delta: Expr) -> bool:
    return delta == 0 and model._drift_sign >= 0


def crossing(model: Surplus, z: Expr, delta: Expr) -> Expr:
    """χ(z, δ), as a term for other formulas."""
    return sympy.S.One if _certain(model, delta) else model._crossing(z, delta)


def crossing_steps(model: Surplus, z: Symbol, delta: Expr) -> Iterator[Step]:
    if _certain(model, delta):
        yield quoted(
            Eq(chi(z), 1), "The premium is not below the expected claims, so every level is crossed."
        )
    else:
        yield from model._crossing_steps(z, delta)


@quantity("chi", promise=_promised, z=Variable(below=1), delta=Argument())
def crossing_transform(model: Surplus, z: Symbol, delta: Expr) -> Formula:
    """χ(z, δ) = E[e^(−δT_z); T_z < ∞], where T_z is the first time that c·t − S_t exceeds z.

    T_z is also the time of ruin in the dual model, and the time until a store runs dry.

    >>> from ruinsym import CramerLundberg, Exponential
    >>> CramerLundberg(Exponential(rate=1), premium=0.8).crossing_transform.exact(delta=0.3)
    exp(-z)
    """
    return Formula(crossing(model, z, delta), steps=lambda: crossing_steps(model, z, delta))


@quantity("chi", promise=_promised, z=Variable(below=1))
def crossing_probability(model: Surplus, z: Symbol) -> Formula:
    """The probability that c·t − S_t ever exceeds z: of ruin in the dual model, or that a store runs dry.

    It is 1 unless the premium is below the expected claims.

    >>> from ruinsym import CramerLundberg, Exponential
    >>> CramerLundberg(Exponential(mean=2.5), premium=2).crossing_probability.exact()
    exp(-z/10)
    """
    return Formula(crossing(model, z, NO_DISCOUNT), steps=lambda: crossing_steps(model, z, NO_DISCOUNT))


@quantity("T_k", promise=_promised, z=Variable(infinite=False), k=Order())
def crossing_time_moment(model: Surplus, z: Symbol, k: Expr) -> Formula:
    """E[T_zᵏ | T_z < ∞], for the time to cross z: to ruin in the dual model, or until a store runs dry.

    It is infinite where there is no drift, and where the drift is positive but the claims have no k-th
    moment.

    >>> from ruinsym import CramerLundberg, Exponential
    >>> CramerLundberg(Exponential(rate=1), loading=0.25).crossing_time_moment.exact(k=2)
    16*z**2 + 128*z
    """
    if not k.is_Integer:
        raise InputError("the moments of the time of crossing come from a recursion: give the order k")
    if k == 0:
        return Formula(
            sympy.S.One, steps=lambda: [defined(Eq(Symbol("T_0"), 1), "The mass of a law is one.")]
        )
    return model._crossing_moment(z, int(k))


@quantity("z", promise=_promised, probability=Variable(high=1))
def crossing_level(model: Surplus, probability: Symbol) -> Formula:
    """The least level z that is crossed with at most this probability: the starting stock of a store.

    It is also the capital of the dual model. It is infinite unless the premium is below the expected claims.

    >>> from ruinsym import CramerLundberg, Exponential
    >>> CramerLundberg(Exponential(mean=2.5), premium=2).crossing_level.exact(0.01)
    10*log(100)
    """
    if _certain(model, NO_DISCOUNT):
        never = sympy.Piecewise((oo, probability < 1), (0, True))
        return Formula(never, steps=lambda: crossing_steps(model, symbols.z, NO_DISCOUNT))
    z = Dummy("z", positive=True)
    chance = crossing(model, z, NO_DISCOUNT)

    def solution() -> Expr | None:
        formula = closed_or_none(chance)
        if formula is None or not isinstance(formula, sympy.exp):
            return None
        return log(probability) * tidy(z / formula.exp)

    def steps() -> Iterator[Step]:
        yield from crossing_steps(model, symbols.z, NO_DISCOUNT)
        yield defined(
            Eq(chi(symbols.z), probability), "χ falls from one to zero; take where it passes this value."
        )
        if (level := solution()) is not None:
            shown = Eq(symbols.z, level)
            yield identity(closed_form(chance).xreplace({z: level}), probability, "Solve for z.", shown=shown)

    if isinstance(chance, sympy.exp):
        level = log(probability) * z / chance.exp
        return Formula(
            abs(log(probability)) * -z / chance.exp, closed=lambda: tidy(closed_form(level)), steps=steps
        )
    guess = model.premium / model._intensity
    root = Root(-log(chance), -log(probability), z, guess=guess, closed=solution, name="z")
    return Formula(root(probability), steps=steps)
