"""The two walks of a model with renewal arrivals, and the negative root of its Lundberg equation."""

from __future__ import annotations

import sympy
from sympy import Expr, oo

from ruinsym.algebra.roots import polynomial_root
from ruinsym.errors import NotApplicable
from ruinsym.laws.law import Law
from ruinsym.models.surplus import Surplus
from ruinsym.models.walks.numerical import LatticeWalk, NumericalWalk
from ruinsym.models.walks.rational import RationalFalls, RationalRises
from ruinsym.models.walks.roots import fraction, measure
from ruinsym.models.walks.walk import Grounded, Walk
from ruinsym.problems.curves.curve import S
from ruinsym.problems.formula import fast_number
from ruinsym.problems.owner import kept
from ruinsym.problems.problem import closed_form, closed_if_possible
from ruinsym.problems.rounding import tidy


@kept
def income(model: Surplus) -> Law:
    """The law of the premiums that are earned from one claim to the next."""
    return model._waits.scaled(closed_if_possible(model.premium))


def _walk(up: Law, down: Law, force: Expr, drift: int) -> Walk:
    if (
        not (up._symbols or down._symbols)
        and up._tail.decay.rate == oo
        and up._tail.sampled.end <= least(down)
    ):
        return Grounded(up, down, force, drift)
    if up._is_rational:
        return RationalRises(up, down, force, drift)
    if down._is_rational:
        return RationalFalls(up, down, force, drift)
    if all(law._density is None and law._atoms.is_rational for law in (up, down)):
        return LatticeWalk(up, down, force, drift)
    return NumericalWalk(up, down, force, drift)


@kept
def ruin_walk(model: Surplus, delta: Expr) -> Walk:
    """The claims less the premiums. The time is the premiums earned over c."""
    return _walk(model.claims, income(model), delta / model.premium, -model._drift_sign)


@kept
def crossing_walk(model: Surplus, delta: Expr) -> Walk:
    """The premiums less the claims. The time at the level z is z plus the claims paid, over c."""
    return _walk(income(model), model.claims, delta / model.premium, model._drift_sign)


def lundberg_polynomial(model: Surplus, delta: Expr) -> Expr | None:
    """Lundberg's equation as a polynomial in `S`, without its root at zero; None unless it is one."""
    if not (model.claims._is_rational and model._waits._is_rational):
        return None
    above, below = fraction(model.claims)
    top, bottom = (part.xreplace({S: delta - model.premium * S}) for part in fraction(model._waits))
    terms = sympy.Poly(closed_form(below * bottom - above * top), S).all_coeffs()[::-1]
    return sympy.Add(*(term * S**i for i, term in enumerate(terms[1:] if delta == 0 else terms)))


@kept
def negative_root(model: Surplus, delta: Expr) -> Expr:
    """κ(δ), where −κ is the negative root of Lundberg's equation."""
    model._require_adjustment(delta)
    edge = model.claims._tail.decay.rate
    if isinstance(walk := ruin_walk(model, delta), Grounded):
        raise NotApplicable(
            "there is no adjustment coefficient: no claim exceeds the premiums of the shortest wait"
        )

    def closed() -> Expr | None:
        polynomial = lundberg_polynomial(model, delta)
        if polynomial is not None and isinstance(walk, RationalRises) and walk.roots.degree == 1:
            return walk.roots.closed(walk.roots.letters[0])
        return None if polynomial is None else tidy(-polynomial_root(polynomial, S, "nearest-negative"))

    root = walk.exponent(closed, "R" if delta == 0 else "kappa")
    if root is None:
        raise NotApplicable(
            f"there is no adjustment coefficient: the moment generating function of {model.claims} ends at "
            f"r = {fast_number(edge):.6g}, before Lundberg's equation has a root; the loading is too large"
        )
    return root


def least(law: Law) -> float:
    """The lower end of the range of a law."""
    return 0.0 if law._symbols or law._is_rational else measure(law).least
