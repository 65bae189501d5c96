"""Keep SymPy from expanding a root of very high order.

SymPy rewrites n^(p/q) as m^(1/q), where m can have about q digits: 24^0.81749753367 fills the memory. A
fitted shape is such an exponent, and the power turns up again at every substitution, so no caller can avoid
it. Past `_HIGHEST_ORDER` the power is left as it is written, which has the same value.
"""

from sympy import Expr, Integer

_HIGHEST_ORDER = 10_000
_expanded = Integer._eval_power


def _power(base: Integer, exponent: Expr) -> Expr | None:
    long = exponent.is_Rational and exponent.q > _HIGHEST_ORDER and exponent.p > 0
    return None if long and base.p > 1 else _expanded(base, exponent)


Integer._eval_power = _power
