import math

import numpy as np
import pytest
import sympy
from scipy import special

import ruinsym as rs
from ruinsym.symbols import alpha, beta
from tests.cases import assert_fast, assert_reference, cases

CASES = [case for case in cases("compound") if case.values[0]["object"].startswith("Renewal")]
EXPONENTIAL, PARETO = rs.Exponential(rate=1), rs.Pareto(4, 3)


def close(values, rel=1e-11):
    return pytest.approx(values, rel=rel, abs=0)


@pytest.mark.parametrize("case", CASES)
def test_fast_values_match_the_cases(case):
    assert_fast(case)


@pytest.mark.parametrize("case", CASES[::2])
def test_reference_values_match_the_cases(case):
    assert_reference(case)


def test_singular_gamma_waits_match_the_series():
    times, n = [1e-4, 1, 30], np.arange(1, 500)
    expected = [special.gammainc(0.3 * n, t).sum() for t in times]
    assert rs.RenewalProcess(rs.Gamma(0.3, rate=1)).renewal_function(times) == close(expected)


def test_waits_on_a_lattice_count_an_arrival_at_its_own_time():
    process = rs.RenewalProcess(rs.Empirical([0.1, 0.3]))
    assert process.renewal_function([0.05, 0.1, 0.3, np.inf]) == close([0, 0.5, 1.375, np.inf])
    assert process.renewal_function.exact(0.3) == sympy.Rational(11, 8)
    assert process.mean_residual_life([0.05, 10]) == close([0.15, 0.175])
    assert process.summary()["limit of the mean residual life"] == close(0.175)
    with pytest.raises(rs.NotApplicable, match="no one limit"):
        process.mean_residual_life(np.inf)


def test_an_atom_at_zero_multiplies_the_arrivals():
    assert rs.RenewalProcess(rs.Empirical([0, 1])).renewal_function([0, 2.5]) == close([1, 5])
    waits = rs.Mixture([rs.Empirical([0, 1]).limited(1), EXPONENTIAL], [0.5, 0.5])
    process = rs.RenewalProcess(waits)
    assert process.renewal_function([0, 2]) == close(
        [1 / 3, float(process.renewal_function.reference(2, digits=13))]
    )


def test_limited_waits_jump_at_the_limit_and_settle():
    process = rs.RenewalProcess(EXPONENTIAL.limited(1))
    assert process.renewal_function([0.999, 1]) == close([0.999, 1 + math.exp(-1)])
    assert process.mean_residual_life([200, np.inf]) == close([(math.e - 2) / (math.e - 1)] * 2)


def test_an_infinite_mean_wait_has_no_rate_and_an_infinite_life():
    process = rs.RenewalProcess(rs.Pareto(0.5, 1))
    assert (process.renewal_rate(), process.mean_residual_life(1)) == (0, np.inf)


def test_a_defective_equation_gives_the_probability_of_ruin():
    equation = rs.RenewalEquation(rs.Pareto(3, 3), mass=0.8, forcing="0.8*(1 + x/3)^-3")
    points = [0, 10, 1e4]
    assert equation.solution(points) == close(
        rs.CramerLundberg(PARETO, loading=0.25).ruin_probability(points)
    )


def test_a_piecewise_forcing_of_both_signs_adds_its_integral_under_poisson_arrivals():
    y = sympy.Symbol("x")
    equation = rs.RenewalEquation(EXPONENTIAL, 1, sympy.Piecewise((1, y < 1), (-0.25, y < 2), (0, True)))
    assert equation.solution([0.5, 1, 1.5, 9, np.inf]) == close([1.5, 0.75, 0.625, 0.75, 0.75])
    assert equation.limit.exact() == sympy.Rational(3, 4)


def test_a_mass_above_one_gives_fibonacci_numbers_and_no_limit():
    equation = rs.RenewalEquation(rs.Empirical([1, 2]), mass=2, forcing="Piecewise((1, x < 1), (0, True))")
    assert equation.solution([0, 1, 10, 40.5]) == close([1, 1, 89, 165_580_141])
    assert equation.solution.exact(10) == 89
    with pytest.raises(rs.NotApplicable, match="grows exponentially"):
        equation.limit()


@pytest.mark.parametrize(
    ("kernel", "mass", "forcing", "limit"),
    [
        (PARETO, 0.5, "1 - 2*exp(-x)", 2),
        (PARETO, 1, "1/(1 + x)^2", 1),
        (PARETO, 1, "-1/(1 + x)", -np.inf),
        (rs.Pareto(0.5, 1), 1, "exp(-x)", 0),
        (rs.Constant(1), 1, "1/(1 + x)^2", math.pi**2 / 6),
        (rs.Empirical([2, 4]), 1, "2^-x", 8 / 9),
    ],
)
def test_limits_are_those_of_the_renewal_theorems(kernel, mass, forcing, limit):
    assert rs.RenewalEquation(kernel, mass, forcing).limit() == close(limit)


def test_closed_forms_are_derived():
    equation = rs.RenewalEquation(rs.Exponential(rate=beta), 1, "exp(-alpha*x)")
    process = rs.RenewalProcess(rs.Erlang(2, rate=beta))
    assert equation.limit.exact() == beta / alpha
    quantities = equation.solution, equation.limit, process.renewal_function, process.mean_residual_life
    assert {quantity.derive().status for quantity in quantities} == {"proved"}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: rs.RenewalEquation(PARETO, -1, "x"), "mass must be positive"),
        (lambda: rs.RenewalEquation(PARETO, 1, "1/x").solution(1), "bounded near zero"),
        (lambda: rs.RenewalEquation(PARETO, 1, "exp(-t)").solution(1), "needs a number for t"),
        (lambda: rs.RenewalEquation(PARETO, 0.5, "sin(x)").limit(), "no limit"),
        (lambda: rs.RenewalEquation(rs.Empirical([0, 1]), 2, "x"), "probability of zero"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(rs.InputError, match=cause):
        call()


def test_thousands_of_atoms_reach_the_limits_of_the_renewal_theorems():
    waits = np.round(np.random.default_rng(1).gamma(2, size=2_000), 9)
    mean, life = waits.mean(), (waits**2).mean() / (2 * waits.mean())
    process = rs.RenewalProcess(rs.Empirical(waits))
    assert process.renewal_function(60) == close((60 + life) / mean - 1, rel=1e-7)
    assert rs.RenewalEquation(process.waits, 1, "exp(-x)").solution(60) == close(1 / mean, rel=1e-7)
    assert process.mean_residual_life(60) == close(life, rel=1e-7)


def test_atoms_on_no_lattice_are_added_up_exactly():
    process = rs.RenewalProcess(rs.Empirical([1, sympy.sqrt(2)]))
    assert process.renewal_function(3) == close(2 + 1 / 8)
