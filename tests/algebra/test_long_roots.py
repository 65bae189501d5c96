import math

import pytest

import ruinsym as rs


def test_a_shape_with_many_digits_is_not_expanded():
    law = rs.Weibull(shape=0.81749753367, scale=24).above(54)
    expected = math.exp((54 / 24) ** 0.81749753367 - (100 / 24) ** 0.81749753367)
    assert law.survival(100) == pytest.approx(expected, rel=1e-13)


def test_de_vylder_takes_lognormal_parameters_with_many_digits():
    mu, sigma = 0.78695008971, 0.71655450668
    m1, m2, m3 = (math.exp(k * mu + (k * sigma) ** 2 / 2) for k in (1, 2, 3))
    model = rs.CramerLundberg(rs.Lognormal(mu=mu, sigma=sigma), loading=0.2)
    expected = 1 / (1 + 0.2 * 2 * m1 * m3 / (3 * m2**2))
    assert model.approximation("de-vylder").ruin_probability(0) == pytest.approx(expected, rel=1e-12)
