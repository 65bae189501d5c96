import json
from fractions import Fraction as Q
from pathlib import Path
from typing import NamedTuple

import pytest
from mpmath import mp, mpf

from ruinsym.errors import PrecisionError
from ruinsym.precise.inversion import invert
from ruinsym.precise.operations import exp
from ruinsym.precise.original import Original, Smooth
from ruinsym.precise.precision import agree, record_methods, to_mpf, working_digits
from ruinsym.precise.special import scaled_expint


class Law(NamedTuple):
    tail: Original
    mean: object


def smooth(value, mean, transform=None, scale=1):
    return Law(Original(((Q(0), Smooth(value, transform, scale=scale)),)), mean)


def pareto(shape, scale):
    return smooth(
        lambda x: (1 + x / scale) ** -shape,
        lambda: mpf(scale) / (shape - 1),
        lambda s: scale * scaled_expint(shape, scale * s),
        scale,
    )


def gamma(shape, scale):
    return smooth(
        lambda x: mp.gammainc(mpf(shape), x / mpf(scale), regularized=True),
        lambda: mpf(shape) * mpf(scale),
        lambda s: (1 - (1 + mpf(scale) * s) ** -mpf(shape)) / s,
        float(shape) * float(scale),
    )


def weibull(shape, scale):
    return smooth(lambda x: mp.exp(-((x / scale) ** shape)), lambda: scale * mp.gamma(1 + mpf(1) / shape))


def lognormal(mu, sigma):
    return smooth(
        lambda x: mp.ncdf((mpf(mu) - mp.log(x)) / mpf(sigma)), lambda: mp.exp(mpf(mu) + mpf(sigma) ** 2 / 2)
    )


def atoms(*values):
    steps = tuple((Q(value), Q(-1, len(values)), 0) for value in values)
    return Law(Original(powers=((Q(0), Q(1), 0), *steps)), lambda: to_mpf(sum(map(Q, values)) / len(values)))


def uniform(low, high):
    slope = Q(1, high - low)
    powers = ((Q(0), Q(1), 0), (Q(low), -slope, 1), (Q(high), slope, 1))
    return Law(Original(powers=powers), lambda: mpf(low + high) / 2)


def psi(law, loading, u, digits=30, abscissa=0):
    def prepare():
        mu, phi = law.mean(), 1 / (1 + mpf(loading))
        return lambda s, w: phi * (mu - w) / (s * (mu - phi * w))

    return invert(prepare, [law.tail], Q(u), digits, abscissa)


INVERSE_GAUSSIAN = smooth(
    lambda x: mp.ncdf((1 - x) * mp.sqrt(2 / x)) - mp.exp(4) * mp.ncdf(-(1 + x) * mp.sqrt(2 / x)),
    lambda: mpf(1),
    lambda s: (1 - mp.exp(2 - 2 * mp.sqrt(1 + s))) / s,
)
MODELS = {
    "Gamma(shape=0.5, rate=0.5), loading=0.2": (gamma("0.5", "2"), "0.2", -0.108),
    "Gamma(shape=124.493, scale=0.1434), loading=0.307": (gamma("124.493", "0.1434"), "0.307", -0.028496),
    "Pareto(shape=4, scale=3), loading=0.1": (pareto(4, 3), "0.1", 0),
    "Pareto(shape=4, scale=3), loading=0.001": (pareto(4, 3), "0.001", 0),
    "Pareto(shape=1.5, scale=0.5), loading=0.2": (pareto(1.5, 0.5), "0.2", 0),
    "Pareto(shape=4, scale=3000000000), intensity=5000, loading=0.1": (pareto(4, 3 * 10**9), "0.1", 0),
    "Lognormal(mu=-1.62, sigma=1.8), loading=0.1": (lognormal("-1.62", "1.8"), "0.1", 0),
    "Weibull(shape=0.5, scale=0.5), loading=0.2": (weibull(0.5, 0.5), "0.2", 0),
    "Weibull(shape=2, scale=1), loading=0.2": (weibull(2, 1), "0.2", -0.3),
    "InverseGaussian(mean=1, shape=2), loading=0.2": (INVERSE_GAUSSIAN, "0.2", -0.22),
    "Uniform(low=0, high=2), loading=0.25": (uniform(0, 2), "0.25", -0.3),
    "Constant(1), loading=0.25": (atoms(1), "0.25", -0.43),
    "Empirical([1, 1, 2.5, 7]), loading=0.2": (atoms(1, 1, "2.5", 7), "0.2", -0.06),
}
ROWS = map(json.loads, (Path(__file__).parents[1] / "reference" / "ruin.jsonl").read_text().splitlines())
CASES = [
    (name, str(row["arguments"]["u"]), row["value"], row["digits"])
    for row in ROWS
    if (name := row["object"].removeprefix("CramerLundberg(")[:-1]) in MODELS
    and row["quantity"] == "ruin_probability"
]


def same(value, expected, digits):
    with working_digits(digits + 20):
        return agree(value, expected() if callable(expected) else mpf(expected), digits)


@pytest.mark.parametrize(("name", "u", "expected", "digits"), CASES, ids=[f"{c[0]}-{c[1]}" for c in CASES])
def test_ruin_probabilities_match_the_reference_table(name, u, expected, digits):
    law, loading, abscissa = MODELS[name]
    assert same(psi(law, loading, u, digits, abscissa), expected, digits - 1)
