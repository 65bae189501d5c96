"""The expected discounted penalty at ruin, and the moments of the deficit, for Poisson arrivals."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import sympy
from sympy import Dummy, Eq, Expr, Function, Symbol, oo

from ruinsym import symbols
from ruinsym.errors import InputError, NoClosedForm, NotApplicable
from ruinsym.models.poisson.exponential_time import exponential_rates
from ruinsym.models.poisson.roots import positive_root
from ruinsym.models.surplus import Surplus
from ruinsym.problems.arguments import Argument, Order, Variable, Written
from ruinsym.problems.curves.combination import Ratio
from ruinsym.problems.curves.curve import X
from ruinsym.problems.curves.decay import ENDS
from ruinsym.problems.curves.penalised import Forcing, Penalised
from ruinsym.problems.curves.renewal import Renewal
from ruinsym.problems.curves.weight import Weight
from ruinsym.problems.formula import Formula
from ruinsym.problems.letters import psi
from ruinsym.problems.owner import kept
from ruinsym.problems.problem import closed_form, substitute
from ruinsym.problems.quantity import quantity
from ruinsym.problems.rounding import tidy
from ruinsym.proof.derivation import Step
from ruinsym.proof.steps import defined, quoted

ZERO, ONE = sympy.S.Zero, sympy.S.One
_PENALTY = Written(variables=(symbols.x, symbols.y))


@kept
def penalised(model: Surplus, delta: Expr, penalty: Expr) -> Renewal | None:
    """u ↦ E[e^(−δT)·penalty; ruin], or None where that diverges."""
    if penalty == 1:
        return model._discounted_ruin(delta)
    measure, weight, rho = model.claims._measure, Weight(penalty), positive_root(model, delta)
    density = measure.density
    decay = ENDS if density is None or _is_bounded(model) else weight.decay(density.decay)
    if decay is None or decay.diverges(0, rho) or weight.is_singular():
        return None
    return Penalised(
        model._ladder(delta), model._intensity / model.premium, Forcing(measure, weight, rho, decay)
    )


def _is_bounded(model: Surplus) -> bool:
    claims = model.claims
    return claims._tail.decay.rate == oo and not claims._symbols and claims._tail.sampled.end < float("inf")


def _steps(model: Surplus, u: Symbol, delta: Expr, penalty: Expr) -> Iterator[Step]:
    from ruinsym.models.poisson.time_steps.penalty import penalty_steps

    if (curve := penalised(model, delta, penalty)) is None:
        reason = "The integral of the penalty against the claims diverges."
        yield quoted(Eq(Function("m")(u), oo), reason)
    else:
        yield from penalty_steps(model, u, delta, penalty, curve)


def _discounted(model: Surplus, u: Symbol, delta: Expr, penalty: Expr) -> Formula:
    curve = penalised(model, delta, penalty)
    if curve is None and not sympy.piecewise_fold(penalty).is_nonnegative:
        raise NotApplicable(
            f"the penalty {penalty} has no expectation for {model.claims}: its integral diverges"
        )
    rates, rho = exponential_rates(model), positive_root(model, delta)

    def in_one_exponential() -> Expr:
        """The textbook's form is in φ_δ = λ/(c·(β + ρ)), the smaller root of a quadratic."""
        assert curve is not None and rates is not None
        (lam, beta), c, ratio = map(closed_form, rates), closed_form(model.premium), Dummy(positive=True)
        formula = curve.written.xreplace({rho: lam / (c * ratio) - beta})
        terms = (term.as_independent(sympy.exp, as_Add=False) for term in sympy.Add.make_args(formula))
        formula = sympy.Add(*(sympy.factor(weight) * power for weight, power in terms))
        formula = formula.replace(sympy.exp, lambda exponent: sympy.exp(sympy.factor(exponent)))
        total, product = tidy(lam + delta + c * beta), tidy(c * beta)
        root = (total - sympy.sqrt(total**2 - 4 * lam * product)) / (2 * product)
        return substitute(closed_form(formula), {X: u, ratio: root})

    simple = curve is not None and rates is not None and delta != 0 and curve.rational is not None
    return Formula(
        oo if curve is None else curve(u),
        closed=in_one_exponential if simple else None,
        steps=lambda: _steps(model, u, delta, penalty),
    )


def time_transform(model: Surplus, u: Symbol, delta: Expr) -> Formula:
    return _discounted(model, u, delta, ONE)


@quantity("m", promise=1e-11, u=Variable(), delta=Argument(), penalty=_PENALTY)
def gerber_shiu(model: Surplus, u: Symbol, delta: Expr, penalty: Expr) -> Formula:
    """E[e^(−δT)·penalty; ruin], for a penalty in the deficit `y` at ruin and the surplus `x` just before it.

    The penalty is text or a SymPy expression; a condition such as "y > 1" counts as one or zero, and must be
    linear. A penalty whose integral diverges gives ∞ if it is never negative, and an error otherwise.

    >>> from ruinsym import CramerLundberg, Exponential
    >>> CramerLundberg(Exponential(rate=1), loading=0.25).gerber_shiu.exact(delta=0, penalty="y > 1")
    4*exp(-1)*exp(-u/5)/5
    """
    return _discounted(model, u, delta, _PENALTY.among(penalty, model._symbols))


@quantity("D_k", promise=1e-10, u=Variable(infinite=False), k=Order())
def deficit_moment(model: Surplus, u: Symbol, k: Expr) -> Formula:
    """The k-th moment of the deficit at ruin, given that ruin occurs.

    It needs a moment of the claims of order k + 1, or of order k where the drift is negative; else it is ∞.

    >>> from ruinsym import CramerLundberg, Pareto
    >>> CramerLundberg(Pareto(shape=4, scale=3), loading=0.1).deficit_moment(0, [1, 2, 3])
    array([1.5, 9. , inf])
    """
    if k == 0:
        whole = Eq(Function("D_0")(u), 1)
        return Formula(ONE, steps=lambda: [defined(whole, "The mass of a law is one.")])
    rates = exponential_rates(model)
    if not k.is_Integer and rates is None:
        raise InputError("unless the claims are exponential, the moments of the deficit need a number for k")

    def steps() -> Iterator[Step]:
        yield from _steps(model, u, ZERO, symbols.y**k)
        ratio = Eq(Function(f"D_{k}")(u), Function("m")(u) / psi(u))
        yield defined(ratio, "The moment given ruin.")

    curve = penalised(model, ZERO, symbols.y**k)
    if curve is None:
        return Formula(oo, steps=steps)
    value = Ratio(curve, model._discounted_ruin(ZERO))(u) if model._drift_sign > 0 else curve(u)
    if rates is not None:
        with suppress(NoClosedForm):
            value = tidy(closed_form(value))
    return Formula(model.claims._where_finite(value, k + int(model._drift_sign >= 0)), steps=steps)
