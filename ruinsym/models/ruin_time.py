"""The time of ruin T: its Laplace transform, and its moments given that ruin occurs."""

from __future__ import annotations

import sympy
from sympy import Expr, Symbol, oo

from ruinsym.errors import InputError
from ruinsym.models.ruin_probability import ruin, ruin_steps
from ruinsym.models.surplus import Surplus
from ruinsym.problems.arguments import Argument, Order, Variable
from ruinsym.problems.curves.combination import Ratio
from ruinsym.problems.formula import Formula
from ruinsym.problems.owner import kept
from ruinsym.problems.quantity import quantity


@quantity("G", promise=1e-11, u=Variable(below=1), delta=Argument())
def ruin_time_transform(model: Surplus, u: Symbol, delta: Expr) -> Formula:
    """G(u, δ) = E[e^(−δT); ruin]."""
    if delta == 0:
        return Formula(ruin(model, u), steps=lambda: ruin_steps(model, u))
    return Formula(model._discounted_ruin(delta)(u), steps=lambda: model._time_transform_steps(u, delta))


@kept
def given_ruin(model: Surplus, u: Symbol, k: int) -> Expr:
    """E[Tᵏ | ruin], as a term for other formulas."""
    if k == 0:
        return sympy.S.One
    moment, psi = model._time_moment(k), model._time_moment(0)
    return oo if moment is None or psi is None else Ratio(moment, psi)(u)


@quantity("T_k", promise=1e-10, u=Variable(below=0), k=Order())
def ruin_time_moment(model: Surplus, u: Symbol, k: Expr) -> Formula:
    """E[Tᵏ | ruin]."""
    if not k.is_Integer:
        raise InputError("the moments of the time of ruin come from a recursion: give the order k")
    return Formula(given_ruin(model, u, int(k)), steps=lambda: model._time_moment_steps(u, int(k)))


@quantity("T_1", promise=1e-10, u=Variable(below=0))
def ruin_time_mean(model: Surplus, u: Symbol) -> Formula:
    """E[T | ruin]."""
    return Formula(given_ruin(model, u, 1), steps=lambda: model._time_moment_steps(u, 1))


@quantity("sigma_T", promise=1e-10, u=Variable(below=0))
def ruin_time_sd(model: Surplus, u: Symbol) -> Formula:
    """The standard deviation of T, given ruin."""
    first, second = given_ruin(model, u, 1), given_ruin(model, u, 2)
    value = oo if second == oo else sympy.sqrt(second - first**2)
    return Formula(value, steps=lambda: model._time_moment_steps(u, 2))
