"""The capital, and the loading, that hold the probability of ruin down to a given level."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import sympy
from sympy import Dummy, Eq, Expr, LambertW, Max, Symbol, exp, log, oo

from ruinsym import symbols
from ruinsym.errors import NotApplicable
from ruinsym.models.finite_horizon import horizon_steps, promised, ruin_within
from ruinsym.models.ruin_probability import NO_DISCOUNT, ruin, ruin_steps
from ruinsym.models.surplus import Surplus
from ruinsym.problems.arguments import Argument, Variable
from ruinsym.problems.family import Family
from ruinsym.problems.formula import Formula
from ruinsym.problems.letters import psi
from ruinsym.problems.problem import closed_form, require_numbers, substitute
from ruinsym.problems.quantity import quantity
from ruinsym.problems.root import Root
from ruinsym.problems.rounding import tidy
from ruinsym.proof.derivation import Step
from ruinsym.proof.steps import defined, identity

HORIZON = Argument(infinite=True)

# A model needs some premium; with this share of the expected claims it is as good as none.
_NO_PREMIUM = sympy.Rational(1, 10**15)


def _promised(model: Surplus, arguments: Mapping[str, Any]) -> float:
    return 1e-11 if all(t == oo for t in np.ravel(arguments.get("t", oo))) else promised(model)


@quantity("u", promise=_promised, probability=Variable(high=1), t=HORIZON)
def capital(model: Surplus, probability: Symbol, t: Expr = np.inf) -> Formula:
    """The least capital u at which ruin, within the time t or ever, has at most this `probability`.

    It is infinite where no capital is enough.

    >>> from ruinsym import CramerLundberg, Exponential
    >>> model = CramerLundberg(Exponential(rate=1), loading=0.25)
    >>> model.capital.exact(0.008)
    5*log(100)
    >>> float(model.capital(0.008, t=10).round(2))
    12.27
    """
    if t == oo:
        return _lasting_capital(model, probability)
    if t == 0:
        return Formula(sympy.S.Zero, steps=lambda: [defined(Eq(psi(symbols.u, 0), 0), "Ruin takes time.")])

    def steps() -> Iterator[Step]:
        yield from horizon_steps(model, symbols.u, symbols.t)
        yield defined(
            Eq(psi(symbols.u, t), probability),
            "ψ falls continuously in u, so the capital solves this, or is zero if ψ(0, t) is low enough.",
        )

    u, size = (
        Dummy("u", positive=True),
        model._mean if model._mean != oo else model.premium / model._intensity,
    )
    guess = 4 * size * sympy.sqrt(1 + model._intensity * t)
    root = Root(-log(ruin_within(model, u, t, probability)), -log(probability), u, guess=guess, name="u")
    return Formula(root.term(), steps=steps)


def _lasting_capital(model: Surplus, probability: Symbol) -> Formula:
    if model._drift_sign <= 0:
        never = sympy.Piecewise((oo, probability < 1), (0, True))
        return Formula(never, steps=lambda: ruin_steps(model, symbols.u))
    curve, u = model._discounted_ruin(NO_DISCOUNT), Dummy("u", positive=True)

    def solution() -> Expr | None:
        if curve.rational is None or curve.rational.degree != 1:
            return None
        return closed_form(log(curve.start / probability) * tidy(curve.rational.integral() / curve.start))

    def steps() -> Iterator[Step]:
        yield from ruin_steps(model, symbols.u)
        equation = Eq(psi(symbols.u), probability)
        yield defined(
            equation, "ψ falls continuously, so the capital solves this, or is zero if ψ(0) is low enough."
        )
        if (root := solution()) is not None:
            shown = Eq(symbols.u, root)
            yield identity(
                substitute(curve.exact(), {curve.variables[0]: root}),
                probability,
                "Solve for u.",
                shown=shown,
            )

    def closed() -> Expr | None:
        root = solution()
        return None if root is None else Max(0, root)

    root = Root(-log(curve(u)), -log(probability), u, guess=model._mean, closed=closed, name="u")
    return Formula(root(probability), steps=steps)


@quantity("theta", promise=_promised, u=Variable(infinite=False), probability=Variable(high=1), t=HORIZON)
def required_loading(model: Surplus, u: Symbol, probability: Symbol, t: Expr = np.inf) -> Formula:
    """The least loading at which ruin, within the time t or ever, has at most this `probability`.

    The model's own premium plays no part. Over a finite time the loading may be negative, and it is −1 where
    the capital u is enough without any premium.

    >>> from ruinsym import CramerLundberg, Exponential
    >>> model = CramerLundberg(Exponential(rate=1), loading=0.1)
    >>> float(model.required_loading(20, 0.01).round(6))
    0.278716
    """
    if model._mean == oo:
        raise NotApplicable(f"{model.claims} has an infinite mean, so no loading on it makes sense")
    if t == 0:
        return Formula(sympy.S.NegativeOne, steps=lambda: [defined(Eq(psi(u, 0), 0), "Ruin takes time.")])
    theta = (
        Dummy("theta", positive=True) if symbols.theta in model._with(loading=1)._symbols else symbols.theta
    )
    lambert = _lambert_loading(model, u, probability) if t == oo else None

    def member(loading: Expr) -> Expr:
        require_numbers(set(model._with(loading=1)._symbols))
        if t == oo:
            return ruin(model._with(loading=loading), u)
        return ruin_within(model._with(loading=Max(loading, _NO_PREMIUM) - 1), u, t, probability)

    def steps() -> Iterator[Step]:
        general = model._with(loading=theta)
        yield from ruin_steps(general, u) if t == oo else horizon_steps(general, u, symbols.t)
        yield defined(
            Eq(psi(u) if t == oo else psi(u, t), probability),
            "The probability of ruin falls as the loading θ rises, so the least loading solves this.",
        )
        if lambert is not None:
            yield _lambert_step(general, theta, u, probability, lambert)

    # Over a finite time the unknown is 1 + θ, so that the search has zero for its lower end in both cases.
    unknown, offset = Dummy(positive=True), int(t != oo)
    chance = Family(member, u, probability)(unknown, u, probability)

    def everywhere() -> Expr | None:
        """The closed form in a shape that holds at u = 0 too."""
        return (
            lambert and exp(*lambert.atoms(LambertW)) / (probability * exp(_exponential_rate(model) * u)) - 1
        )

    guess = offset + sympy.Rational(1, 4)
    root = Root(-log(chance), -log(probability), unknown, guess=guess, closed=everywhere, name="theta")
    value = sympy.Piecewise((root.term() - offset, probability < 1), (-1, True))
    if lambert is None:
        return Formula(value, steps=steps)
    return Formula(value, closed=lambda: lambert, steps=steps)


def _exponential_rate(model: Surplus) -> Expr | None:
    tail = model.claims._tail.rational
    return None if tail is None or tail.degree != 1 else tidy(closed_form(tail.at_zero() / tail.integral()))


def _lambert_loading(model: Surplus, u: Symbol, probability: Symbol) -> Expr | None:
    """The loading in closed form, where the claims and the waits are both exponential."""
    rate = _exponential_rate(model)
    if rate is None or not model._waits._is_exponential:
        return None
    return rate * u / LambertW(probability * rate * u * exp(rate * u)) - 1


def _lambert_step(general: Surplus, theta: Symbol, u: Symbol, probability: Symbol, loading: Expr) -> Step:
    w = Symbol("w", positive=True)
    (lambert,) = loading.atoms(LambertW)
    chance = closed_form(ruin(general, u)).xreplace({theta: loading.xreplace({lambert: w})})
    return identity(
        lambert.args[0].xreplace({probability: chance}),
        w * exp(w),
        "With w = β·u/(1 + θ), where β is the rate of the claims, the equation gives the value of "
        "w·e^w, and Lambert's function W inverts that.",
        shown=Eq(theta, loading, evaluate=False),
    )
