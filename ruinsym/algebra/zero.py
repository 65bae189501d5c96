"""A sound test for zero."""

from collections.abc import Iterable

import sympy as sp
from sympy import Expr

from ruinsym.algebra.factored import Factored
from ruinsym.algebra.sign import sign_of

__all__ = ["is_zero", "sign_of"]


def is_zero(expr: Expr, relations: Iterable[Expr] = ()) -> bool | None:
    """True if reduced to an identity, False if provably not one, and otherwise None."""
    f = Factored.of(expr)
    if not f or sp.expand(f.numerator.as_expr()) == 0:
        return True
    return False if not relations and all(g.is_Symbol for g in f.generators) else None
