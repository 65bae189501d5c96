"""The exponential rate at which ruin grows unlikely, and the constant in front of it."""

from __future__ import annotations

from collections.abc import Iterator

import sympy
from sympy import Eq, Expr, Function, Integral, Symbol, exp, oo

from ruinsym import symbols
from ruinsym.errors import NotApplicable
from ruinsym.models.surplus import Surplus
from ruinsym.problems.arguments import Argument
from ruinsym.problems.curves.derivations import fraction_of
from ruinsym.problems.formula import Formula, sign
from ruinsym.problems.letters import psi
from ruinsym.problems.problem import closed_form, closed_or_none
from ruinsym.problems.quantity import quantity
from ruinsym.problems.rounding import tidy
from ruinsym.proof.derivation import Step
from ruinsym.proof.steps import identity, quoted


@quantity("R", delta=Argument())
def adjustment_coefficient(model: Surplus, delta: Expr = 0) -> Formula:
    """R: the positive root of Lundberg's equation, with which ψ(u) ≤ e^(−Ru).

    With a force of interest δ it is the rate at which E[e^(−δT); ruin] falls with the capital. Heavy
    tails have none, nor do some light ones; the error then says why.

    >>> from ruinsym import CramerLundberg, Exponential
    >>> from ruinsym.symbols import beta, theta
    >>> CramerLundberg(Exponential(rate=beta), loading=theta).adjustment_coefficient.exact()
    beta*theta/(theta + 1)
    """
    return Formula(model._adjustment(delta), steps=lambda: model._lundberg_steps(delta))


def cramer(model: Surplus) -> Expr:
    """Cramér's constant, as a term for other formulas."""
    R = model._adjustment(sympy.S.Zero)
    ladder = model._ladder(sympy.S.Zero)
    decay = model.claims._tail.decay
    if (
        decay.rate != oo
        and not decay.diverges(0, -decay.rate)
        and decay.rate == R
        and sign(decay.power - 2) != 1
    ):
        raise NotApplicable("there is no Cramér constant: M′(R) is infinite, so ψ(u)·e^(Ru) tends to zero")
    return ladder.defect / (R * ladder.density.transform(1)(-R))


@quantity("C")
def cramer_constant(model: Surplus) -> Formula:
    """C: the limit of ψ(u)·e^(Ru) for a large capital. It needs the adjustment coefficient R.

    >>> from ruinsym import CramerLundberg, Exponential
    >>> CramerLundberg(Exponential(rate=1), loading=0.1).cramer_constant.exact()
    10/11
    """
    value = cramer(model)
    return Formula(
        value, closed=lambda: tidy(closed_form(value)), steps=lambda: _constant_steps(model, value)
    )


def _constant_steps(model: Surplus, value: Expr) -> Iterator[Step]:
    yield from model._lundberg_steps(sympy.S.Zero)
    x, s, R, C = symbols.x, symbols.s, symbols.R, Symbol("C")
    yield quoted(
        Eq(C, (1 - psi(0)) / (R * Integral(x * exp(R * x) * Function("h")(x), (x, 0, oo)))),
        "Times e^(Ru), the equation of ψ is a proper renewal equation, whose kernel is e^(Rx) times the "
        "defective density h of a ladder height. The key renewal theorem gives the limit.",
    )
    curve, closed = model._discounted_ruin(sympy.S.Zero), closed_or_none(value)
    if curve.rational is not None and closed is not None:
        above, below = sympy.fraction(sympy.together(fraction_of(curve, s)))
        residue = closed_form((above / below.diff(s)).xreplace({s: -model._adjustment(sympy.S.Zero)}))
        shown = Eq(C, tidy(closed), evaluate=False)
        yield identity(
            shown.rhs, residue, "Do the integral. The check is the residue of ψ̂ at −R.", shown=shown
        )
