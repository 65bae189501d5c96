"""The probability of ruin, and the maximal aggregate loss."""

from __future__ import annotations

from collections.abc import Iterator

import sympy
from sympy import Eq, Expr, Sum, Symbol, binomial, oo

from ruinsym import symbols
from ruinsym.algebra.exp_polynomial import ExpPolynomial
from ruinsym.errors import InputError
from ruinsym.models.surplus import Surplus
from ruinsym.problems.arguments import Order, Variable
from ruinsym.problems.curves.renewal import Renewal
from ruinsym.problems.curves.stated import constant
from ruinsym.problems.formula import Formula
from ruinsym.problems.letters import Phi, psi
from ruinsym.problems.problem import closed_form, closed_or_none
from ruinsym.problems.quantity import quantity
from ruinsym.problems.rounding import tidy
from ruinsym.proof.derivation import Step
from ruinsym.proof.steps import defined, identity, quoted

NO_DISCOUNT = sympy.S.Zero


def ruin(model: Surplus, u: Expr) -> Expr:
    """ψ(u), as a term for other formulas."""
    return model._discounted_ruin(NO_DISCOUNT)(u) if model._drift_sign > 0 else sympy.S.One


def ruin_steps(model: Surplus, u: Symbol) -> Iterator[Step]:
    if model._drift_sign > 0:
        yield from model._ruin_steps(u)
    else:
        yield quoted(Eq(psi(u), 1), "The premium does not exceed the expected claims, so ruin is certain.")


@quantity("psi", u=Variable(below=1))
def ruin_probability(model: Surplus, u: Symbol) -> Formula:
    """ψ(u): the probability that a surplus which starts at u ever falls below zero.

    It is 1 for a negative capital, and for a premium at or below the expected claims.

    >>> from ruinsym import CramerLundberg, Exponential
    >>> CramerLundberg(Exponential(rate=1), loading=0.1).ruin_probability.exact()
    10*exp(-u/11)/11
    """
    return Formula(ruin(model, u), steps=lambda: ruin_steps(model, u))


@quantity("Phi", u=Variable(below=0))
def survival_probability(model: Surplus, u: Symbol) -> Formula:
    """Φ(u) = 1 − ψ(u): the probability that a surplus which starts at u never falls below zero.

    >>> from ruinsym import CramerLundberg, Pareto
    >>> CramerLundberg(Pareto(shape=4, scale=3), loading=0.25).survival_probability.exact(0)
    1/5
    """

    def own_equation() -> Expr:
        ladder = model._ladder(NO_DISCOUNT)
        return Renewal(ladder, constant(ladder.defect), "Phi")(u)

    def steps() -> Iterator[Step]:
        yield from ruin_steps(model, u)
        yield defined(Eq(Phi(u), 1 - psi(u)), "To survive is not to be ruined.")

    return Formula(1 - ruin(model, u), stable=own_equation, steps=steps)


@quantity("L_k", k=Order())
def maximal_loss_moment(model: Surplus, k: Expr) -> Formula:
    """E Lᵏ, where L is the most by which the claims ever exceed the premiums, so that ψ(u) = P(L > u).

    It is finite where the drift is positive and the claims have a moment of order k + 1.

    >>> from ruinsym import CramerLundberg, Pareto
    >>> CramerLundberg(Pareto(shape=4, scale=3), loading=0.1).maximal_loss_moment([1, 2, 3])
    array([ 15., 540.,  inf])
    """
    if not k.is_Integer:
        raise InputError("the moments of the maximal loss come from a recursion: give the order k")
    if k == 0:
        return Formula(sympy.S.One, steps=lambda: [defined(Eq(_loss(0), 1), "The mass of a law is one.")])
    if model._drift_sign <= 0:
        return Formula(oo, steps=lambda: ruin_steps(model, symbols.u))
    value = _loss_moment(model, k)
    return Formula(
        model.claims._where_finite(value, k + 1),
        closed=lambda: model.claims._where_finite(tidy(closed_form(value)), k + 1),
        steps=lambda: _loss_steps(model, int(k)),
    )


def _loss(k: Expr | int) -> Expr:
    return Symbol(f"L_{k}")


def _loss_moment(model: Surplus, k: Expr | int) -> Expr:
    return k * model._discounted_ruin(NO_DISCOUNT).moment(k - 1) if k else sympy.S.One


def _loss_steps(model: Surplus, k: int) -> Iterator[Step]:
    ladder = model._ladder(NO_DISCOUNT)
    j, n = sympy.symbols("j n", integer=True)
    L, h = sympy.IndexedBase("L"), sympy.IndexedBase("h")
    yield quoted(
        Eq((1 - h[0]) * L[n], Sum(binomial(n, j) * h[j] * L[n - j], (j, 1, n))),
        "L is zero, or a first ladder height plus a copy of L. Take the mean n-th power: L_n is E Lⁿ, "
        "and h_j is the j-th moment of the defective ladder height.",
    )
    if _loss_moment(model, k) == oo:
        yield quoted(
            Eq(_loss(k), oo),
            f"It needs h_{k}, and so a moment of the claims of order {k + 1}, which is infinite.",
        )
        return
    rational: ExpPolynomial | None = model._discounted_ruin(NO_DISCOUNT).rational
    for order in range(1, k + 1):
        value = closed_or_none(_loss_moment(model, order))
        if value is None:
            return
        shown = Eq(_loss(order), tidy(value), evaluate=False)
        if rational is None:
            terms = (
                binomial(order, i) * ladder.density.moment(i) * _loss_moment(model, order - i)
                for i in range(1, order + 1)
            )
            truth = closed_form(sympy.Add(*terms) / ladder.defect)
            yield identity(shown.rhs, truth, f"Take n = {order}.", shown=shown)
        else:
            reason = f"Take n = {order}. It is checked against the integral of n·u^(n − 1)·ψ(u)."
            yield identity(shown.rhs, closed_form(order * rational.integral()), reason, shown=shown)
            rational = rational.times_x()
