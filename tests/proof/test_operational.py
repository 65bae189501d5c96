import pytest
from sympy import Eq, Function, Integral, exp, oo

from ruinsym.errors import NotCovered
from ruinsym.proof.operational import by_transforms, hat, transformed
from ruinsym.symbols import s, u, y

f, g = Function("f"), Function("g")
KNOWN = {hat(f)(s): 1 / (s + 1), hat(f)(2): 1 / (2 + s**0), f(0): s**0, hat(g)(s): 1 / (s + 1) ** 2}


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (g(u), Integral(f(u - y) * f(y), (y, 0, u))),
        (f(u), -f(u).diff(u)),
        (f(u), 3 * Integral(exp(-2 * (y - u)) * f(y), (y, u, oo))),
    ],
)
def test_an_equation_of_the_exponential_is_proved_and_its_double_refuted(left, right):
    assert by_transforms(Eq(left, right), u, "", KNOWN).status == "proved"
    assert by_transforms(Eq(left, 2 * right), u, "", KNOWN).status == "refuted"


def test_a_product_of_functions_has_no_rule():
    with pytest.raises(NotCovered, match="no rule"):
        transformed(f(u) * g(u), u)
