import pytest
import sympy as sp
from sympy import Eq, exp

from ruinsym.algebra.exp_polynomial import ExpPolynomial
from ruinsym.algebra.root_sum import ROOT, SumOverRoots
from ruinsym.symbols import beta, p, s, x

CUBIC = s**3 + 2 * s + 1
TRANSFORMS = {
    "complex roots": (s + 3) / CUBIC,
    "repeated roots": s / (CUBIC**2 * (s + 1)),
    "symbols": (s + p) / (s**3 + beta * s**2 + p * s + 1),
    "repeated roots and symbols": 1 / (s * (s**3 + beta * s + p) ** 2),
    "radicals": 1 / ((s**2 + beta * s + p) * (s + 2) ** 2),
}


@pytest.fixture(params=TRANSFORMS, scope="module")
def function(request):
    return ExpPolynomial.from_transform(TRANSFORMS[request.param], s)


def test_a_function_is_what_its_named_form_says(function):
    assert function.is_named_by(*function.named(x), x) is True


def test_a_change_in_any_definition_is_noticed(function):
    formula, definitions = function.named(x)
    for i, definition in enumerate(definitions):
        changed = [
            *definitions[:i],
            Eq(definition.lhs, definition.rhs + 1, evaluate=False),
            *definitions[i + 1 :],
        ]
        assert function.is_named_by(formula, changed, x) is False


def test_a_missing_or_an_extra_term_is_noticed(function):
    formula, definitions = function.named(x)
    for changed in (formula - formula.args[-1], formula + x**3, formula * x):
        assert function.is_named_by(changed, definitions, x) is False


@pytest.mark.parametrize("name", ["complex roots", "repeated roots", "symbols"])
def test_a_sum_over_roots_is_read_back(name):
    function = ExpPolynomial.from_transform(TRANSFORMS[name], s)
    assert ExpPolynomial.from_expression(function.expression(x), x) == function


def test_the_exponentials_of_all_roots_add_up_to_the_logarithmic_derivative():
    total = SumOverRoots(CUBIC.subs(s, ROOT), sp.Lambda(ROOT, exp(ROOT * x)))
    found = ExpPolynomial.from_expression(2 * x * exp(-x) * total, x).transform(s)
    assert sp.cancel(found + 2 * (CUBIC.diff(s) / CUBIC).diff(s).subs(s, s + 1)) == 0
    assert ExpPolynomial.from_expression(total**2, x) is None
