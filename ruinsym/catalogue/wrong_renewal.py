"""A wrong sign that is in print in the solution of the defective renewal equation."""

from collections.abc import Iterator

from sympy import Eq, S, exp

from ruinsym.algebra.exp_polynomial import ExpPolynomial
from ruinsym.catalogue.entry import entry
from ruinsym.catalogue.reading import Reading, holds
from ruinsym.catalogue.renewal_equations import by_parts
from ruinsym.proof.derivation import Step
from ruinsym.symbols import x


@entry(
    "wrong-renewal-sign",
    "The solution of m = φ·m ∗ dF + v, with a plus before v(0)·Ḡ. Its Tijms version has the same slip.",
    by_parts(+1),
    conditions="0 < φ < 1, F(0) = 0, and v is differentiable",
    scope="φ = 1/2, an exponential law of rate 1 and v(x) = e^(−2x), where the Tijms tail is Ḡ itself",
    expected="refuted",
    right=(by_parts(-1),),
)
def wrong_renewal_sign(solution: Eq) -> Iterator[Step]:
    kernel, forcing = (ExpPolynomial.from_expression(formula, x) for formula in (exp(-x) / 2, exp(-2 * x)))
    assert kernel is not None and forcing is not None
    solutions = {"m": kernel.solve_renewal(forcing), "Gbar": kernel.solve_renewal(kernel.tail_integral())}
    case = Reading("φ = 1/2, an exponential law and v = e^(−2x)", {"phi": S.Half, "v": forcing, **solutions})
    yield holds(solution, "Solve the equation by transforms, and compare.", [case])
