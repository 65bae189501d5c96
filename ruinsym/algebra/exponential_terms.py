"""The Laplace transform of a formula that is a sum of polynomial × exponential."""

from collections import defaultdict

import sympy as sp
from sympy import Expr

from ruinsym import limits
from ruinsym.algebra.factored import VARIABLE, Factored

_WAVES = (sp.sin, sp.cos, sp.sinh, sp.cosh)


def transform_of(expr: Expr, x: Expr) -> Factored | None:
    """The transform, or None if the formula is not of this kind."""
    terms = _terms(expr, x)
    if terms is None:
        return None
    total = Factored.of(0)
    for (power, rate), weight in terms.items():
        frequency = sp.expand(rate).coeff(sp.I)
        real = sp.expand(rate - sp.I * frequency) if frequency != 0 else rate
        if frequency == 0:
            part = Factored.of(weight / (VARIABLE - rate))
        else:
            # A conjugate pair shares one real denominator, over which the imaginary parts cancel.
            above = sp.expand(weight.replace(sp.exp, _euler) * (VARIABLE - real + sp.I * frequency))
            part = Factored.of(above / sp.expand((VARIABLE - real) ** 2 + frequency**2))
        for _ in range(power):
            part = -part.derivative()
        total += part
    return total


def _euler(exponent: Expr) -> Expr:
    angle = sp.expand(exponent).coeff(sp.I)
    return sp.exp(sp.expand(exponent - sp.I * angle)) * (sp.cos(angle) + sp.I * sp.sin(angle))


def _terms(expr: Expr, x: Expr) -> dict[tuple[int, Expr], Expr] | None:
    """The weight of each x^k·e^{rx} in a formula, by k and r."""
    if not expr.has(x):
        return None if expr.has(sp.nan, sp.zoo, sp.oo, -sp.oo) else {(0, sp.S.Zero): expr}
    if expr == x:
        return {(1, sp.S.Zero): sp.S.One}
    if isinstance(expr, _WAVES):
        return _terms(expr.rewrite(sp.exp), x)
    base, exponent = expr.as_base_exp()
    if not base.has(x):
        rate = exponent.diff(x) * sp.log(base)
        return None if rate.has(x) or not exponent.is_polynomial(x) else {(0, rate): expr.subs(x, 0)}
    if expr.is_Pow and exponent.is_Integer and exponent > 0:
        limits.DEGREE.enforce(exponent)
        parts = [_terms(base, x)] * int(exponent)
    elif expr.is_Add or expr.is_Mul:
        parts = [_terms(arg, x) for arg in expr.args]
    else:
        return None
    total = {} if expr.is_Add else {(0, sp.S.Zero): sp.S.One}
    for part in parts:
        if part is None:
            return None
        pairs = [*total.items(), *part.items()]
        if not expr.is_Add:
            pairs = [((j + k, a + b), v * w) for (j, a), v in total.items() for (k, b), w in part.items()]
        total = defaultdict(lambda: sp.S.Zero)
        for key, weight in pairs:
            total[key] += weight
        limits.DEGREE.enforce(len(total))
    return total
