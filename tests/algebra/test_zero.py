import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational, besseli, exp, gamma, log, sqrt

from ruinsym.algebra.exp_polynomial import ExpPolynomial
from ruinsym.algebra.roots import half_plane_roots, polynomial_root
from ruinsym.algebra.zero import is_zero, sign_of
from ruinsym.symbols import alpha, beta, c, delta, k, lam, mu, n, rho, s, theta, x, y

a, b = sp.symbols("a b", real=True)
z, j = sp.Symbol("z"), sp.Symbol("j", integer=True)
f = sp.Function("f")
TINY = Rational(1, 10**60)
ROOT = polynomial_root(s**3 - delta * s - 1, s, "largest")
THREE = [sp.CRootOf(z**3 - 3 * z + 1, i) for i in range(3)]
PAIR = half_plane_roots(s**3 - 2, s, 2, "left")
CUBIC = ExpPolynomial.from_transform(1 / (s**3 + beta * s + 1), s).expression(x)

IDENTITIES = [
    (1 / (x * (x + y)), (1 / x - 1 / (x + y)) / y),
    (sqrt(x**2 + 2 * x * y + y**2), x + y),
    (sqrt(x * y + x), sqrt(x) * sqrt(y + 1)),
    (1 / (sqrt(x + 1) - sqrt(x)), sqrt(x + 1) + sqrt(x)),
    (sqrt(6) * (1 + sqrt(2)), sqrt(3) * (2 + sqrt(2))),
    (sqrt(3 + 2 * sqrt(2)), 1 + sqrt(2)),
    ((x ** Rational(1, 3) + 1) * (x ** Rational(2, 3) - x ** Rational(1, 3) + 1), x + 1),
    (exp(-beta * theta * x / (1 + theta)), exp(-beta * x) * exp(beta * x / (1 + theta))),
    (exp(x / (sqrt(2) - 1)), exp(x) * exp(sqrt(2) * x)),
    ((exp(x / 2) + 1) * (exp(x / 2) - 1), exp(x) - 1),
    (sp.cosh(x) ** 2, 1 + sp.sinh(x) ** 2),
    (sp.sin(x + y), sp.sin(x) * sp.cos(y) + sp.cos(x) * sp.sin(y)),
    (sp.tan(x) * sp.cos(x), sp.sin(x)),
    ((1 + x / s) ** -alpha, (s / (s + x)) ** alpha),
    ((1 + x) ** (alpha + 1), (1 + x) ** alpha + x * (1 + x) ** alpha),
    (4**x, exp(2 * x * log(2))),
    (log(x**2 / (2 * y + 2)), 2 * log(x) - log(y + 1) - log(2)),
    (gamma(alpha + 2), alpha * (alpha + 1) * gamma(alpha)),
    (sp.binomial(n + 1, k), sp.binomial(n, k) + sp.binomial(n, k - 1)),
    (sp.rf(alpha, k + 1), sp.rf(alpha, k) * (alpha + k)),
    (sp.uppergamma(alpha + 1, x), alpha * sp.uppergamma(alpha, x) + x**alpha * exp(-x)),
    (sp.lowergamma(alpha, x), gamma(alpha) - sp.uppergamma(alpha, x)),
    (alpha * sp.expint(alpha + 1, x), exp(-x) - x * sp.expint(alpha, x)),
    (sp.erfc((x - y) / s), 1 + sp.erf(y / s - x / s)),
    (besseli(0, x) - besseli(2, x), 2 * besseli(1, x) / x),
    (besseli(n + 2, x) + 2 * (n + 1) / x * besseli(n + 1, x), besseli(n, x)),
    (besseli(n - 2, x) - 2 * (n - 1) / x * besseli(n - 1, x), besseli(n, x)),
    (sp.Sum(sp.binomial(4, j) * x**j, (j, 0, 4)), (1 + x) ** 4),
    (ROOT**3, delta * ROOT + 1),
    (sum(r**2 for r in THREE), 6),
    (PAIR[0] ** 2 + PAIR[0] * PAIR[1], -(PAIR[1] ** 2)),
    (CUBIC.diff(x, 3) + beta * CUBIC.diff(x), -CUBIC),
    (CUBIC.diff(x, 2).subs(x, 0), 1),
    (sp.Min(x, y) + sp.Max(x, y), x + y),
    (2 * sp.Max(a, b), a + b + abs(a - b)),
    (sp.Piecewise((x, x < 1), (1, True)), sp.Min(x, 1)),
]


@pytest.mark.parametrize("index", range(len(IDENTITIES)))
def test_an_identity_is_proved_and_is_not_when_slightly_off(index):
    left, right = IDENTITIES[index]
    assert is_zero(left - right) is True
    assert is_zero(left - right * (1 + TINY)) is False


@pytest.mark.parametrize(
    "expr",
    [
        sqrt(a**2 + 2 * a + 1) - a - 1,
        sqrt(a * b) - sqrt(a) * sqrt(b),
        sqrt(x**2 - 2 * x + 1) - x + 1,
        log(z**2) - 2 * log(z),
        sqrt(exp(2 * z)) - exp(z),
        (a**2) ** alpha - a ** (2 * alpha),
        sqrt(1 / a) - 1 / sqrt(a),
        THREE[0] - THREE[1],
        sp.Piecewise((1, sp.Eq(x, 5)), (0, True)),
        sp.Piecewise((1, x >= 1), (0, True)) - sp.Piecewise((1, x > 1), (0, True)),
        sp.Max(x - 10**9, 0),
        exp(-(10**6) - x),
        x ** (10**9) - 1,
    ],
    ids=str,
)
def test_what_only_seems_to_be_zero_is_never_proved(expr):
    assert is_zero(expr) is not True


def test_a_float_is_the_decimal_that_it_prints_as():
    assert is_zero(0.1 * x * (x + 1) - x**2 / 10 - x / 10) is True


def test_an_unknown_function_is_never_refuted():
    assert is_zero(f(x * (x + 1)) - f(x**2 + x)) is True
    assert is_zero(f(x) - f(y)) is None


def test_a_root_satisfies_what_follows_from_its_equation():
    equation = c * rho - lam - delta + lam * beta / (beta + rho)
    assert is_zero(lam / (beta + rho) - (c - delta / rho), [equation]) is True
    assert is_zero(lam / (beta + rho) - c, [equation]) is None


def test_a_vanishing_product_does_not_make_one_factor_vanish():
    assert is_zero(a, [a * b]) is None
    assert is_zero(z - 1, [a * z - b, a]) is None
    assert is_zero(a**2 * b, [a * b]) is True


def test_a_formula_too_large_to_multiply_out_is_still_refuted():
    assert is_zero((x + y + s + c + mu + 1) ** 300 - 1) is False


@settings(max_examples=15)
@given(
    st.lists(st.sampled_from([sqrt(2), sqrt(x), exp(x / 2), x**alpha, sp.cos(x), y]), min_size=3, max_size=3)
)
def test_multiplying_out_changes_nothing(parts):
    product = (parts[0] + 1) * (parts[1] - parts[2] + 3) ** 2
    assert is_zero(product - sp.expand(product)) is True
    assert is_zero(product - sp.expand(product) + TINY * parts[0]) is False


@pytest.mark.parametrize(
    ("expr", "positives", "sign"),
    [
        (sqrt(2) + sqrt(3) - sqrt(5 + 2 * sqrt(6)) - TINY, [], -1),
        (1 - 1 / (1 + theta), [], 1),
        (lam * mu / c - 1, [c - lam * mu], -1),
        (c + delta - lam * mu, [c - lam * mu], 1),
        (alpha / (alpha - 1), [alpha - 2], 1),
        (sqrt(x**2 + y) - x, [], 1),
        (THREE[0], [], -1),
        ((x + 1) ** 2 - x**2 - 2 * x - 1, [], 0),
        (x - y, [], None),
        (alpha - 2, [alpha - 1], None),
        (a**2, [], None),
    ],
    ids=str,
)
def test_a_sign_is_given_only_where_it_follows(expr, positives, sign):
    assert sign_of(expr, positives) == sign
