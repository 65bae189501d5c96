"""The time of ruin T: its Laplace transform, and its moments given that ruin occurs."""

from __future__ import annotations

import math
from collections.abc import Iterator

import sympy
from sympy import Eq, Expr, Function, Symbol, oo

from ruinsym.errors import InputError, NoClosedForm
from ruinsym.models.ruin_probability import ruin, ruin_steps
from ruinsym.models.surplus import Surplus
from ruinsym.problems.arguments import Argument, Order, Variable
from ruinsym.problems.curves.combination import Ratio
from ruinsym.problems.formula import Formula, fast_number
from ruinsym.problems.growing import Growing, Spread
from ruinsym.problems.letters import psi
from ruinsym.problems.owner import kept
from ruinsym.problems.quantity import quantity
from ruinsym.problems.rounding import tidy
from ruinsym.proof.derivation import Step
from ruinsym.proof.steps import defined, identity

_PROMISE = 1e-10
_ANY_CAPITAL = Variable(low=-math.inf)


@quantity("G", promise=1e-11, u=Variable(below=1), delta=Argument())
def ruin_time_transform(model: Surplus, u: Symbol, delta: Expr) -> Formula:
    """G(u, δ) = E[e^(−δT); ruin]: the value now of one unit paid at ruin, at the force of interest δ ≥ 0.

    At δ = 0 it is the probability of ruin. It holds for each sign of the drift.

    >>> from ruinsym import CramerLundberg, Exponential
    >>> CramerLundberg(Exponential(rate=1), premium=0.8).ruin_time_transform.exact(delta=0.3)
    5*exp(-3*u/8)/8
    """
    if delta == 0:
        return Formula(ruin(model, u), steps=lambda: ruin_steps(model, u))
    return model._time_transform(u, delta)


def _routes(model: Surplus) -> tuple[str, ...]:
    return tuple(model._time_routes()) or ("standard",)


@kept
def given_ruin(model: Surplus, u: Symbol, k: Expr, route: str) -> Growing:
    """E[Tᵏ | ruin], for k ≥ 1."""
    if route in model._time_routes():
        return model._time_routes()[route](u, k)
    if not k.is_Integer:
        raise InputError(
            "for this model the moments of the time of ruin come from a recursion: give the order k"
        )
    moment, chance = model._time_moment(int(k)), model._time_moment(0)

    def steps() -> Iterator[Step]:
        yield from model._time_moment_steps(u, int(k))
        ratio = Eq(Function(f"T_{k}")(u), Function(f"psi_{k}")(u) / psi(u))
        yield defined(ratio, "The moment given ruin.")

    def tidied(formula: Expr) -> Expr:
        formula = formula if formula.has(sympy.exp, sympy.Float) else tidy(sympy.together(formula))
        return formula if model._drift_sign < 0 else model.claims._where_finite(formula, k + 1)

    if moment is None or chance is None:
        return Growing(oo, u, steps=steps)
    return Growing(Ratio(moment, chance)(u), u, steps=steps, tidied=tidied)


@quantity("T_k", promise=_PROMISE, routes=_routes, u=_ANY_CAPITAL, k=Order())
def ruin_time_moment(model: Surplus, u: Symbol, k: Expr, *, route: str) -> Formula:
    """E[Tᵏ | ruin], the k-th moment of the time of ruin, given that ruin occurs.

    With a positive drift it is finite where the claims have a moment of order k + 1. With a negative drift
    it is always finite, and with none it is infinite. For exponential claims k may stay a symbol.

    >>> from ruinsym import CramerLundberg, Pareto
    >>> CramerLundberg(Pareto(shape=4, scale=3), loading=0.1).ruin_time_moment(0, [1, 2, 3])
    array([  15., 5400.,   inf])
    """
    if k == 0:
        whole = Eq(Function("T_0")(u), 1)
        return Formula(sympy.S.One, steps=lambda: [defined(whole, "The mass of a law is one.")])
    return given_ruin(model, u, k, route)


@quantity("T_1", promise=_PROMISE, routes=_routes, u=_ANY_CAPITAL)
def ruin_time_mean(model: Surplus, u: Symbol, *, route: str) -> Formula:
    """E[T | ruin], the mean time of ruin, given that ruin occurs.

    >>> from ruinsym import CramerLundberg, Exponential
    >>> CramerLundberg(Exponential(rate=1), loading=0.1).ruin_time_mean([0, 11])
    array([ 10., 110.])
    """
    return given_ruin(model, u, sympy.S.One, route)


@quantity("sigma_T", promise=_PROMISE, routes=_routes, u=_ANY_CAPITAL)
def ruin_time_sd(model: Surplus, u: Symbol, *, route: str) -> Formula:
    """The standard deviation of the time of ruin, given that ruin occurs.

    >>> from ruinsym import CramerLundberg, Exponential
    >>> CramerLundberg(Exponential(rate=1), loading=0.1).ruin_time_sd.exact(0)
    10*sqrt(21)
    """
    first, second = (given_ruin(model, u, sympy.Integer(k), route) for k in (1, 2))

    def steps() -> Iterator[Step]:
        yield from second.steps()
        name, reason = Function("sigma_T")(u) ** 2, "The variance is the second moment less the squared mean."
        yield defined(Eq(name, Function("T_2")(u) - Function("T_1")(u) ** 2), reason)
        try:
            variance = spread.variance({u: u})
        except NoClosedForm:
            return
        if variance != oo and variance.is_polynomial(u):
            plain = second.exact_at({u: u}) - first.exact_at({u: u}) ** 2
            if variance != plain:
                yield identity(variance, plain, "The terms in u² cancel.", shown=Eq(name, variance))

    def length() -> float:
        return fast_number(model.premium / model._intensity)

    spread = Spread(first, second, length, lambda: model._promise(_PROMISE), steps)
    return spread
