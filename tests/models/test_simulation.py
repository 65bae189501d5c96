"""Simulated paths, which share no formula with the rest and so can catch a wrong equation."""

import math

import pytest

import ruinsym as rs
from ruinsym import CramerLundberg, SparreAndersen
from ruinsym.symbols import beta

MODEL = CramerLundberg(rs.Exponential(rate=2), 3, premium=2.5)


def assert_near(estimate, truth):
    assert abs(estimate.value - truth) < 4 * estimate.standard_error < 0.25 * truth


@pytest.mark.parametrize(
    "model",
    [
        MODEL,
        CramerLundberg(rs.Pareto(shape=0.9, scale=0.2), 3, premium=2.5),
        CramerLundberg(rs.Lognormal(0, 1).limited(2), 0.7, premium=0.6),
        CramerLundberg(rs.Constant(0.5), 5, premium=3),
        SparreAndersen(rs.Exponential(rate=2), rs.Erlang(shape=2, rate=6), premium=2),
        SparreAndersen(rs.Gamma(0.5, rate=1), rs.Erlang(shape=2, rate=6), premium=2),
    ],
    ids=str,
)
def test_paths_are_ruined_as_often_as_the_finite_horizon_says(model):
    found = model.simulate(1.2, 4, paths=40_000, seed=1)
    assert_near(found.ruin_probability_within, model.ruin_probability_within(1.2, 4))


def test_over_a_long_horizon_the_estimates_are_the_known_moments():
    found = MODEL.simulate(1, 60, paths=20_000, seed=2, z=3)
    loading, x = 2 / 3, 3 / 2.5
    assert_near(found.ruin_probability, 0.6 * math.exp(-0.8))
    assert_near(found.ruin_time_mean, (1 + x) / (3 * loading))
    assert_near(found.ruin_time_sd, MODEL.ruin_time_sd(1))
    assert_near(found.deficit_mean, 0.5)
    assert_near(found.crossing_time_mean, 3 / (2.5 - 1.5))


def test_against_the_drift_a_level_is_crossed_ruin_aside():
    found = CramerLundberg(rs.Exponential(rate=2), 3, premium=1).simulate(0, 150, 10_000, seed=3, z=1)
    assert_near(found.crossing_probability, math.exp(-1))


def test_renewal_arrivals_agree_where_neither_law_is_rational():
    model = SparreAndersen(rs.Gamma(2.5, rate=2), rs.Uniform(0, 1), premium=4)
    assert_near(model.simulate(2, 60, 20_000, seed=4).ruin_probability, model.ruin_probability(2))


def test_a_seed_repeats_a_simulation_and_another_does_not():
    first, again, other = (repr(MODEL.simulate(1, 5, 500, seed)) for seed in (7, 7, 8))
    assert first == again != other


def test_no_ruin_claims_no_certainty():
    found = MODEL.simulate(1000, 1, 100, seed=1)
    assert found.ruin_probability.value == 0 < found.ruin_probability.standard_error
    assert "too few paths" in repr(found)
    with pytest.raises(rs.NotApplicable, match="z="):
        _ = found.crossing_probability


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((1, math.inf), "finite horizon"),
        ((-1, 1), "u must"),
        ((1, 1, 1), "paths"),
        ((1, 1e12), "past the limit"),
        ((1, 1, 10**9), "past the limit"),
        ((1, 1, 10, -1), "seed"),
        ((beta, 1), "beta"),
    ],
)
def test_bad_input_is_refused_by_name(arguments, cause):
    with pytest.raises(rs.InputError, match=cause):
        MODEL.simulate(*arguments)


def test_the_picture_shows_paths_that_start_at_the_capital(tmp_path):
    pytest.importorskip("matplotlib")
    ax = MODEL.simulate(1, 5, 5, seed=1).plot(tmp_path / "paths.png")
    assert [line.get_ydata()[0] for line in ax.lines].count(1) == 5
    assert (tmp_path / "paths.png").stat().st_size > 0
