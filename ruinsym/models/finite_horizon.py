"""The probability of ruin within a time, and the density of the time of ruin."""

from __future__ import annotations

from collections.abc import Iterator

import sympy
from sympy import Eq, Expr, Function, Integral, Symbol, exp, oo

from ruinsym import symbols
from ruinsym.models.ruin_probability import NO_DISCOUNT
from ruinsym.models.surplus import Surplus
from ruinsym.problems.arguments import Variable
from ruinsym.problems.formula import Formula
from ruinsym.problems.letters import psi
from ruinsym.problems.owner import kept
from ruinsym.problems.passage import PassageLaw
from ruinsym.problems.quantity import quantity
from ruinsym.proof.derivation import Step
from ruinsym.proof.steps import defined, identity, quoted

G, g = map(Function, ("G", "g"))


def promised(model: Surplus, *_: object) -> float:
    """The relative error of a result of inversion in time."""
    return 1e-9 if model._inverts_finely else 1e-6


@kept
def _law(model: Surplus, cumulative: bool) -> PassageLaw:
    ever = model._discounted_ruin(NO_DISCOUNT) if model._drift_sign > 0 else None
    if cumulative:
        return PassageLaw(lambda: model._passage, ever, promised(model))
    rate, tail = model._waits._require_density().start, model.claims._tail
    onset = tail if rate == oo else rate * tail
    return PassageLaw(lambda: model._passage, ever, promised(model), onset, steep=rate == oo)


def ruin_within(model: Surplus, u: Expr, t: Expr, sought: Expr = sympy.S.Zero) -> Expr:
    """ψ(u, t), as a term for formulas. A search says which value is `sought`, to spare work far from it."""
    return _law(model, True)(u, t, sought)


def horizon_steps(model: Surplus, u: Symbol, t: Symbol) -> Iterator[Step]:
    delta, T = symbols.delta, Symbol("T", positive=True)
    yield from model._time_transform(u, delta).steps()
    yield identity(
        sympy.integrate(exp(-delta * t), (t, T, oo)),
        exp(-delta * T) / delta,
        "A path that is ruined at the time T counts in ψ(u, t) for every t from T on. So integrate "
        "e^(−δt) from T, and take the mean.",
        shown=Eq(Integral(exp(-delta * t) * psi(u, t), (t, 0, oo)), G(u, delta) / delta),
    )
    yield defined("", "So ψ(u, t) is the inverse of this transform, which is found numerically.")


@quantity("psi", promise=promised, u=Variable(below=1), t=Variable())
def ruin_probability_within(model: Surplus, u: Symbol, t: Symbol) -> Formula:
    """ψ(u, t): the probability that a surplus which starts at u falls below zero by the time t.

    It is defined for any premium, and rises from 0 at t = 0 to ψ(u) at t = ∞.

    >>> from ruinsym import CramerLundberg, Exponential
    >>> CramerLundberg(Exponential(rate=1), loading=0.1).ruin_probability_within(10, [1, 100]).round(6)
    array([0.000308, 0.260531])
    """
    return Formula(ruin_within(model, u, t), steps=lambda: horizon_steps(model, u, t))


@quantity("g", promise=promised, u=Variable(), t=Variable())
def ruin_time_density(model: Surplus, u: Symbol, t: Symbol) -> Formula:
    """g(t): the density of the time of ruin of a surplus that starts at u, given that there is ruin.

    It is defined for any premium. Claims with atoms make it jump, and there it is the limit from the right.

    >>> from ruinsym import CramerLundberg, Exponential
    >>> float(CramerLundberg(Exponential(rate=1), loading=0.1).ruin_time_density(0, 0.5).round(9))
    0.440341843
    """
    inverse, known = _law(model, False)(u, t, 0), model._known_density(u, t)
    if known is not None:
        series, steps = known
        return Formula(inverse, stable=lambda: series, closed=lambda: series, steps=steps)

    def by_inversion() -> Iterator[Step]:
        delta = symbols.delta
        yield from model._time_transform(u, delta).steps()
        yield quoted(
            Eq(Integral(exp(-delta * t) * g(t), (t, 0, oo)), G(u, delta) / psi(u)),
            "Given ruin, the transform of the density is G over ψ. It is inverted numerically.",
        )

    return Formula(inverse, steps=by_inversion)
