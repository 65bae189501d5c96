"""Lowest terms for a rational function whose generators are not independent."""

import sympy as sp
from sympy import Expr

from ruinsym.algebra import zero
from ruinsym.algebra.factored import Factored
from ruinsym.algebra.partial_fractions import Part
from ruinsym.algebra.roots import NamedRoot

_RELATED = (sp.Pow, sp.exp, sp.CRootOf, NamedRoot, type(sp.I))


def lowest_terms(f: Factored) -> Factored:
    """Merge the poles, and cancel those, that coincide only through a relation such as (√2)² = 2."""
    if not any(isinstance(g, _RELATED) for g in f.generators):
        return f
    for factor, _ in f.poles:
        if factor.degree() > 1:
            break
        root = Part(factor, []).root
        for other, power in [(f.numerator, -1), *f.poles]:
            p = Factored(other)
            value = p.at(root)
            if other.degree() and len(value.numerator) > 1 and _vanishes(value.numerator.as_expr()):
                if power < 0:
                    return lowest_terms((p - value) * Factored(f.ring.one, f.factors, f.scale))
                return lowest_terms(f * (p / (p - value)) ** power)
    return f


def _vanishes(expr: Expr) -> bool:
    # A constant that SymPy is told not to evaluate is costly, and in no known relation to any other.
    opaque = (g for g in expr.atoms(sp.Function) if not (g.is_number or g.free_symbols))
    expr = expr.xreplace({g: sp.Dummy() for g in opaque})
    return not zero.has_witness(expr) and bool(zero.is_zero(expr))
