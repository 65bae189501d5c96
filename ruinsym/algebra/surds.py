"""Fractions in one square root, with the root taken out of the denominator."""

import sympy as sp
from sympy import Expr

from ruinsym.algebra.factored import Factored

_MOST_OPERATIONS = 3_000

Surd = tuple[Factored, Factored]


def rationalised(expr: Expr) -> Expr:
    """a + b·√d, where `expr` is rational in its symbols and in the one root √d; otherwise `expr` itself.

    >>> from ruinsym.symbols import x
    >>> rationalised(x / (sp.sqrt(x + 1) - 1))
    sqrt(x + 1) + 1
    """
    roots = [power for power in expr.atoms(sp.Pow) if not power.exp.is_Integer]
    plain = all(
        e.is_Add or e.is_Mul or e.is_Pow or e.is_Symbol or e.is_Rational for e in sp.preorder_traversal(expr)
    )
    if not plain or len({root.base for root in roots}) != 1 or sp.count_ops(expr) > _MOST_OPERATIONS:
        return expr
    if not all((2 * root.exp).is_Integer for root in roots):
        return expr
    square, zero, one = Factored.of(roots[0].base), Factored.of(0), Factored.of(1)

    def times(p: Surd, q: Surd) -> Surd:
        return p[0] * q[0] + p[1] * q[1] * square, p[0] * q[1] + p[1] * q[0]

    def power(p: Surd, n: int) -> Surd:
        if n < 0:
            norm = p[0] * p[0] - p[1] * p[1] * square
            return power((p[0] / norm, -p[1] / norm), -n)
        return p if n == 1 else times(p, power(p, n - 1))

    def split(e: Expr) -> Surd:
        if not e.has(*roots):
            return Factored.of(e), zero
        if e.is_Pow:
            return (
                power(split(e.base), int(e.exp)) if e.exp.is_Integer else power((zero, one), int(2 * e.exp))
            )
        total, *rest = map(split, e.args)
        for part in rest:
            total = times(total, part) if e.is_Mul else (total[0] + part[0], total[1] + part[1])
        return total

    try:
        a, b = split(expr)
    except ZeroDivisionError:
        return expr
    return a.expression() + b.expression() * sp.sqrt(roots[0].base)
