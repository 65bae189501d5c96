"""The roots of Lundberg's equation λ·f̂(s) = λ + δ − c·s, for Poisson arrivals."""

from __future__ import annotations

from collections.abc import Iterator

import sympy
from sympy import Dummy, Eq, Expr, Function, Symbol, oo

from ruinsym import symbols
from ruinsym.algebra.roots import polynomial_root
from ruinsym.errors import NoClosedForm, NotApplicable
from ruinsym.models.surplus import Surplus
from ruinsym.problems.arguments import Variable
from ruinsym.problems.curves.curve import S
from ruinsym.problems.curves.derivations import numerical_root_step, transform_step
from ruinsym.problems.curves.descent import Descent
from ruinsym.problems.curves.renewal import Kernel
from ruinsym.problems.formula import Formula, fast_number, has_symbols, sign
from ruinsym.problems.letters import M, fhat, what
from ruinsym.problems.owner import kept
from ruinsym.problems.problem import closed_form, closed_or_none
from ruinsym.problems.quantity import quantity
from ruinsym.problems.root import Root
from ruinsym.problems.rounding import tidy
from ruinsym.proof.derivation import Step
from ruinsym.proof.steps import identity, quoted

_FORCE = Dummy("delta", positive=True)
_SPARE_DIGITS = 28


def lundberg_polynomial(model: Surplus, delta: Expr) -> Expr | None:
    """For rational claims, the equation as a polynomial in `S`, without its root at zero when δ = 0."""
    tail = model.claims._tail.rational
    if tail is None:
        return None
    above, below = sympy.fraction(sympy.together(tail.transform(S)))
    balance = model.premium / model._intensity * below - above
    return closed_form(balance if delta == 0 else S * balance - delta / model._intensity * below)


class _PositiveRoot(Root):
    """ρ(δ). The closed form is found afresh for each δ, since the polynomial may factor there."""

    def __init__(self, model: Surplus) -> None:
        self._model, rho = model, Dummy("rho", positive=True)
        lam, tail = model._intensity, model.claims._tail
        # Each form has a side that rises, and no difference of nearly equal terms where it is used.
        if model._drift_sign >= 0:
            rising, target = rho * (model._drift - lam * tail.transform(increment=True)(rho)), _FORCE
        elif model._mean != oo and sign(2 * model.loading + 1) == 1:
            rising, target = -lam * tail.transform(increment=True)(rho) - _FORCE / rho, -model._drift
        else:
            rising, target = 1 / (lam * tail.transform()(rho) + _FORCE / rho), 1 / model.premium
        super().__init__(
            rising, target, rho, guess=lam / (8 * model.premium), name="rho", spare=_SPARE_DIGITS
        )

    def exact(self, digits: int | None = None) -> Expr:
        return self.exact_at({variable: variable for variable in self.variables})

    def exact_at(self, values: dict[Symbol, Expr], digits: int | None = None) -> Expr:
        delta = values[_FORCE]
        if delta == oo or (delta == 0 and self._model._drift_sign >= 0):
            return delta
        polynomial = lundberg_polynomial(self._model, delta)
        if polynomial is None:
            raise NoClosedForm("it rests on the root of Lundberg's equation, which is not algebraic here")
        return tidy(polynomial_root(polynomial, S, "largest"))


@kept
def _positive_root(model: Surplus) -> Root:
    return _PositiveRoot(model)


def positive_root(model: Surplus, delta: Expr) -> Expr:
    """ρ(δ), the largest real root, as a term for other formulas. `delta` may be a symbol."""
    if delta == 0 and model._drift_sign >= 0:
        return sympy.S.Zero
    return _positive_root(model).term().xreplace({_FORCE: delta})


def positive_root_steps(model: Surplus, delta: Expr) -> Iterator[Step]:
    lam, c, rho, s = symbols.lam, symbols.c, symbols.rho, symbols.s
    force = 0 if delta == 0 else symbols.delta
    yield quoted(
        Eq(lam * fhat(rho), lam + force - c * rho),
        "Lundberg's fundamental equation. Its left side is convex and its right side a falling line, which "
        "starts above it if δ > 0, so there is one positive root. At δ = 0 take the limit of that root.",
    )
    if positive_root(model, delta) == 0:
        yield quoted(Eq(Function("rho")(0), 0), "The drift is not negative, so that limit is zero.")
        return
    yield identity(
        (lam * fhat(rho) - lam - force + c * rho).subs(fhat(rho), 1 - rho * what(rho)),
        rho * (c - lam * what(rho)) - force,
        "Write f̂(s) = 1 − s·ŵ(s), where ŵ is the transform of the tail.",
        shown=Eq(rho * (c - lam * what(rho)), force, evaluate=False),
    )
    yield transform_step(model.claims._tail, what, s)
    root = closed_or_none(positive_root(model, delta))
    if root is None:
        yield numerical_root_step(rho, positive_root(model, delta))
        return
    outgo = closed_form(model._intensity * model.claims._tail.transform()(s)).xreplace({s: root})
    yield identity(
        outgo,
        closed_form(model.premium) - delta / root,
        "Clear the denominator, and take the largest root.",
        shown=Eq(rho, root, evaluate=False),
    )


@quantity("rho", delta=Variable())
def lundberg_root(model: Surplus, delta: Symbol) -> Formula:
    """ρ(δ): the largest real root of Lundberg's fundamental equation λ·E e^(−sY) = λ + δ − c·s.

    Every law has one. At δ = 0 it is zero, unless the drift is negative.

    >>> from ruinsym import CramerLundberg, Exponential
    >>> CramerLundberg(Exponential(rate=1), premium=0.8).lundberg_root([0, 0.3])
    array([0.25, 1.  ])
    """
    return Formula(positive_root(model, delta), steps=lambda: positive_root_steps(model, delta))


def ladder(model: Surplus, delta: Expr) -> Kernel:
    """The density of the depth of the first fall below the start, discounted at the force `delta`."""
    claims, rho, share = model.claims, positive_root(model, delta), model._intensity / model.premium
    if rho == 0:
        return Kernel(share * claims._tail, model._drift / model.premium)
    return Kernel(share * Descent(claims._measure, rho), delta / (model.premium * rho))


@kept
def negative_root(model: Surplus, delta: Expr) -> Expr:
    """κ(δ), where −κ is the negative root. Divided by −λκ, the equation has a side that rises from zero."""
    model._require_adjustment(delta)
    tail, r = model.claims._tail, Dummy("r", positive=True)
    edge = tail.decay.rate
    rising, target = tail.transform(increment=True)(-r), model._drift / model._intensity
    if delta != 0:
        rising -= delta / (model._intensity * r)
    if edge != oo and not has_symbols(edge + target) and not tail.decay.diverges(0, -edge):
        margin = sign((rising - target).xreplace({r: edge}))
        if margin == 0:
            return edge
        if margin == -1:
            raise NotApplicable(
                f"there is no adjustment coefficient: the moment generating function of {model.claims} ends "
                f"at r = {fast_number(edge):.6g}, before it reaches the line of Lundberg's equation; the "
                "loading is too large"
            )

    def closed() -> Expr | None:
        polynomial = lundberg_polynomial(model, delta)
        if polynomial is None:
            return None
        mean = sympy.factor(closed_form(model._mean))
        positives = tuple(sign(mean / f) * f for f in sympy.Mul.make_args(mean) if sign(mean / f))
        return tidy(-polynomial_root(polynomial, S, "nearest-negative", positives))

    name = "R" if delta == 0 else "kappa"
    return Root(
        rising,
        target,
        r,
        guess=1 / (8 * model._mean),
        high=edge,
        closed=closed,
        name=name,
        spare=_SPARE_DIGITS,
    ).term()


def negative_root_steps(model: Surplus, delta: Expr) -> Iterator[Step]:
    lam, c, r, s = symbols.lam, symbols.c, symbols.r, symbols.s
    force, name = (0, symbols.R) if delta == 0 else (symbols.delta, sympy.Symbol("kappa", positive=True))
    yield quoted(
        Eq(lam * (M(r) - 1), force + c * r),
        "Lundberg's equation, which makes the exponential of the surplus a martingale. M is convex, so "
        "there is at most one positive root.",
    )
    yield identity(
        (lam * (M(r) - 1) - force - c * r).subs(M(r), 1 + r * what(-r)),
        r * (lam * what(-r) - c - force / r),
        "Write M(r) = 1 + r·ŵ(−r), where ŵ is the transform of the tail, and divide by r.",
        shown=Eq(lam * what(-r), c + force / r),
    )
    yield transform_step(model.claims._tail, what, s)
    root = closed_or_none(negative_root(model, delta))
    if root is None:
        yield numerical_root_step(name, negative_root(model, delta))
        return
    left = closed_form(model._intensity * model.claims._tail.transform()(s)).xreplace({s: -root})
    yield identity(
        left,
        closed_form(model.premium) + delta / root,
        "Clear the denominator, and take the least positive root.",
        shown=Eq(name, root, evaluate=False),
    )
