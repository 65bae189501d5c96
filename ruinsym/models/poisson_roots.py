"""The roots of Lundberg's equation λ·f̂(s) = λ + δ − c·s, for Poisson arrivals."""

from __future__ import annotations

from collections.abc import Iterator

import sympy
from sympy import Dummy, Eq, Expr, Function, oo

from ruinsym import symbols
from ruinsym.algebra.roots import polynomial_root
from ruinsym.errors import NotApplicable
from ruinsym.models.surplus import Surplus
from ruinsym.problems.curves.curve import S
from ruinsym.problems.curves.derivations import closed_or_none, transform_step
from ruinsym.problems.formula import fast_number, has_symbols, sign
from ruinsym.problems.owner import kept
from ruinsym.problems.problem import closed_form
from ruinsym.problems.root import Root
from ruinsym.problems.rounding import tidy
from ruinsym.proof.derivation import Step
from ruinsym.proof.steps import defined, identity, quoted


def lundberg_polynomial(model: Surplus, delta: Expr) -> Expr | None:
    """The equation as a polynomial in `S`, without its root at zero when δ = 0; None unless the claims are rational."""
    tail = model.claims._tail.rational
    if tail is None:
        return None
    above, below = sympy.fraction(sympy.together(tail.transform(S)))
    balance = model.premium / model._intensity * below - above
    return closed_form(balance if delta == 0 else S * balance - delta / model._intensity * below)


@kept
def negative_root(model: Surplus, delta: Expr) -> Expr:
    """κ(δ), where −κ is the negative root. Divided by −λκ, the equation has a side that rises from zero."""
    if delta == 0:
        model._require_drift("adjustment coefficient")
    tail, r = model.claims._tail, Dummy("r", positive=True)
    edge = tail.decay.rate
    if edge == 0:
        raise NotApplicable(
            f"there is no adjustment coefficient: {model.claims} has a heavy tail, so that its moment generating "
            "function is infinite at every r > 0"
        )
    rising, target = tail.transform(increment=True)(-r), model._drift / model._intensity
    if delta != 0:
        rising -= delta / (model._intensity * r)
    if edge != oo and not has_symbols(edge + target) and not tail.decay.diverges(0, -edge):
        margin = sign((rising - target).xreplace({r: edge}))
        if margin == 0:
            return edge
        if margin == -1:
            raise NotApplicable(
                f"there is no adjustment coefficient: the moment generating function of {model.claims} ends at "
                f"r = {fast_number(edge):.6g}, before it reaches the line of Lundberg's equation; the loading is too large"
            )

    def closed() -> Expr | None:
        polynomial = lundberg_polynomial(model, delta)
        return None if polynomial is None else tidy(-polynomial_root(polynomial, S, "nearest-negative"))

    name = "R" if delta == 0 else "kappa"
    return Root(rising, target, r, guess=1 / (8 * model._mean), high=edge, closed=closed, name=name).term()


def negative_root_steps(model: Surplus, delta: Expr) -> Iterator[Step]:
    lam, c, r, s, what = symbols.lam, symbols.c, symbols.r, symbols.s, Function("what")
    force, name = (0, symbols.R) if delta == 0 else (symbols.delta, sympy.Symbol("kappa", positive=True))
    M = Function("M")(r)
    yield quoted(
        Eq(lam * (M - 1), force + c * r),
        "Lundberg's equation, which makes the exponential of the surplus a martingale. M is convex, so there is "
        "at most one positive root.",
    )
    yield identity(
        (lam * (M - 1) - force - c * r).subs(M, 1 + r * what(-r)),
        r * (lam * what(-r) - c - force / r),
        "Write M(r) = 1 + r·ŵ(−r), where ŵ is the transform of the tail, and divide by r.",
        shown=Eq(lam * what(-r), c + force / r),
    )
    yield transform_step(model.claims._tail, what, s)
    root = closed_or_none(negative_root(model, delta))
    if root is None:
        yield defined(f"r = {name}", "The root has no closed form, and is found numerically.")
        return
    left = closed_form(model._intensity * model.claims._tail.transform()(s)).xreplace({s: -root})
    yield identity(
        left,
        closed_form(model.premium) + delta / root,
        "Clear the denominator, and take the least positive root.",
        shown=Eq(name, root, evaluate=False),
    )
