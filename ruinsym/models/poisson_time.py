"""The time of ruin for Poisson arrivals: the recursion for its moments, and the derivations."""

from __future__ import annotations

from collections.abc import Iterator

import sympy
from sympy import Expr, Symbol, oo

from ruinsym.algebra.exp_polynomial import ExpPolynomial
from ruinsym.models.poisson_roots import positive_root, positive_root_steps
from ruinsym.models.surplus import Surplus
from ruinsym.problems.curves.curve import Curve
from ruinsym.problems.curves.renewal import Renewal
from ruinsym.problems.curves.stated import constant
from ruinsym.problems.owner import kept
from ruinsym.proof.derivation import Step


def next_time_moment(psi: ExpPolynomial, previous: ExpPolynomial, k: int, drift: Expr) -> ExpPolynomial:
    """E[Tᵏ; ruin] from the moment before it (Lin and Willmot)."""
    tail = previous.tail_integral()
    return (psi.convolve(previous) + tail - psi * tail.at_zero()) * (k / drift)


@kept
def time_moment(model: Surplus, k: int) -> Curve | None:
    """u ↦ E[Tᵏ; ruin], or None where that is infinite. Every term of its equation is positive."""
    zero = sympy.S.Zero
    if k == 0:
        return model._discounted_ruin(zero) if model._drift_sign > 0 else constant()
    if model._drift_sign == 0 or (model._drift_sign > 0 and model.claims._moment(k + 1) == oo):
        return None
    previous = time_moment(model, k - 1)
    assert previous is not None
    forcing = k / model.premium * previous.tail_integral(positive_root(model, zero))
    return Renewal(model._ladder(zero), forcing, f"psi_{k}")


def moment_steps(model: Surplus, u: Symbol, k: int) -> Iterator[Step]:
    yield from model._ruin_steps(u)


def transform_steps(model: Surplus, u: Symbol, delta: Expr) -> Iterator[Step]:
    yield from positive_root_steps(model, delta)
