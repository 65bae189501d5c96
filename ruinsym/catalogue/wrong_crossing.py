"""Wrong forms in print for the crossing of a level."""

from collections.abc import Iterator

from sympy import Derivative, Eq, Rational

from ruinsym.catalogue.crossing import (
    EXPONENT,
    SLOPE,
    WAIT_RATE,
    WEIGHTED_TAIL,
    H,
    hazard_step,
    k,
    k_0,
    k_1,
    nu,
)
from ruinsym.catalogue.entry import entry
from ruinsym.catalogue.rational_laws import exponential
from ruinsym.catalogue.reading import holds
from ruinsym.laws.gamma import Exponential
from ruinsym.models.cramer_lundberg import CramerLundberg
from ruinsym.proof.derivation import Step
from ruinsym.proof.steps import defined, identity
from ruinsym.symbols import beta, c, delta, lam, mu

_TAIL_AT_ROOT = WEIGHTED_TAIL.subs(k, k_0)


@entry(
    "wrong-crossing-derivative",
    "The derivative of H(k) = k·(c − λ·ŵ(k)), taken as that of ŵ alone.",
    Eq(H(k).diff(k), -WEIGHTED_TAIL),
    conditions="Poisson arrivals",
    scope="it fails for any law; shown for exponential claims",
    expected="refuted",
    right=(Eq(H(k).diff(k), SLOPE),),
)
def wrong_derivative(slope: Eq) -> Iterator[Step]:
    yield defined(Eq(H(k), EXPONENT), "The crossing exponent is the largest root of H(k) = δ.")
    yield holds(Eq(Derivative(EXPONENT, k), slope.rhs), "Differentiate.", [exponential().given(c=c)], slope)


@entry(
    "wrong-crossing-mean",
    "The slope k₁ = k′(0) of the crossing exponent for a negative drift, without its factor k₀ = k(0).",
    Eq(k_1, 1 / (lam * _TAIL_AT_ROOT)),
    conditions="Poisson arrivals, and c < λμ",
    scope="for λ = 1, exponential claims of mean 2.5 and c = 2, it gives 0.25 for 2.5",
    expected="refuted",
    right=(Eq(k_1, 1 / (k_0 * lam * _TAIL_AT_ROOT)),),
)
def wrong_mean(slope: Eq) -> Iterator[Step]:
    rate = Rational(2, 5)
    exponent = CramerLundberg(Exponential(rate=rate), premium=2).crossing_exponent.exact()
    values = {lam: 1, beta: rate, k_0: exponent.subs(delta, 0)}
    yield defined(Eq(k, exponent), "Take λ = 1, exponential claims of mean 2.5, and c = 2.")
    stated = exponential()(slope.rhs).subs(values)
    yield identity(stated, exponent.diff(delta).subs(delta, 0), "Differentiate at δ = 0.", shown=slope)


@entry(
    "wrong-crossing-rate",
    "The rate of the waits for which exponential claims of mean μ give χ = e^(−νz).",
    Eq(lam, (c * nu - delta) / (mu * nu + 1)),
    conditions="exponential claims, and cν > δ",
    scope="it fails for all values; for μ = 2.5, c = 2, δ = 0 and ν = 0.1, it gives 0.16 for 1",
    expected="refuted",
    right=(WAIT_RATE,),
)
def wrong_rate(rate: Eq) -> Iterator[Step]:
    yield hazard_step(rate)
