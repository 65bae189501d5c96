"""The classical model: claims arrive in a Poisson process."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any

from sympy import Expr, Symbol, oo

from ruinsym import symbols
from ruinsym.errors import NotApplicable
from ruinsym.laws.counts import Poisson
from ruinsym.laws.gamma import Exponential
from ruinsym.laws.law import Law, require_law
from ruinsym.models import bounds
from ruinsym.models.approximations import mean_bound
from ruinsym.models.compound import Compound
from ruinsym.models.poisson import bessel_density, exponential_time, finite_range, time_coefficients
from ruinsym.models.poisson import crossing as poisson_crossing
from ruinsym.models.poisson import gerber_shiu as penalties
from ruinsym.models.poisson import roots as poisson_roots
from ruinsym.models.poisson import ruin as poisson_ruin
from ruinsym.models.poisson import time_moments as poisson_time
from ruinsym.models.poisson.passage import PoissonPassage
from ruinsym.models.portfolios import Stream
from ruinsym.models.risk_model import RiskModel
from ruinsym.problems import parameters
from ruinsym.problems.curves.curve import Curve
from ruinsym.problems.curves.renewal import Kernel
from ruinsym.problems.formula import Formula
from ruinsym.problems.growing import Growing
from ruinsym.problems.owner import kept
from ruinsym.problems.problem import closed_if_possible
from ruinsym.proof.derivation import Step


class CramerLundberg(RiskModel):
    """The surplus u + c·t − S_t, where S_t is the sum of the `claims` that arrive at the rate `intensity`.

    Give either the `premium` c, or the `loading` θ in c = (1 + θ)·intensity·(mean claim). A model with
    symbols is taken to have a positive drift, unless the relations in `assume` say otherwise.

    >>> from ruinsym import Pareto
    >>> CramerLundberg(Pareto(shape=4, scale=3), loading=0.1).ruin_probability([0, 10, 100])
    array([0.90909091, 0.47519177, 0.00368575])
    """

    intensity: Expr

    def __init__(
        self, claims: Law, intensity: Any = 1, *, loading: Any = None, premium: Any = None, assume: Any = None
    ) -> None:
        claims, intensity = require_law("claims", claims), parameters.positive("intensity", intensity)
        self._set_income(loading, premium, assume, claims=claims, intensity=intensity)

    lundberg_root = poisson_roots.lundberg_root
    crossing_exponent = poisson_crossing.crossing_exponent
    ruin_time_mean_bound = mean_bound.ruin_time_mean_bound
    gerber_shiu = penalties.gerber_shiu
    deficit_moment = penalties.deficit_moment
    ruin_time_coefficients = time_coefficients.ruin_time_coefficients
    finite_range_moment = finite_range.finite_range_moment
    ruin_probability_bounds = bounds.ruin_probability_bounds

    def __add__(self, other: CramerLundberg) -> CramerLundberg:
        """Two independent portfolios as one: the intensities add, and so do the premiums."""
        if not isinstance(other, CramerLundberg):
            return NotImplemented
        intensity, claims = self._stream.joined(other._stream)
        alike = "loading" in self._arguments and self._arguments["loading"] == other._arguments.get("loading")
        income = (
            {"loading": self.loading}
            if alike
            else {"premium": closed_if_possible(self.premium + other.premium)}
        )
        return CramerLundberg(claims, intensity, **income, assume=(*self.assume, *other.assume))

    def thinned(self, probability: Any) -> CramerLundberg:
        """The portfolio that keeps each claim with this probability, and that share of the premium."""
        intensity, claims = self._stream.thinned(probability)
        if "loading" in self._arguments:
            return CramerLundberg(claims, intensity, loading=self.loading, assume=self.assume)
        premium = self.premium * intensity / self.intensity
        return CramerLundberg(claims, intensity, premium=premium, assume=self.assume)

    def split(self, threshold: Any) -> tuple[CramerLundberg, CramerLundberg]:
        """The independent portfolios of the claims up to the threshold and above it, at the same loading.

        >>> from ruinsym import Uniform
        >>> small, large = CramerLundberg(Uniform(0, 4), intensity=8, loading=0.25).split(1)
        >>> small.intensity, large.intensity, small.premium + large.premium
        (2, 6, 20)
        """
        if self._mean == oo:
            raise NotApplicable(
                f"{self.claims} has an infinite mean, so no loading can share out the premium"
            )
        small, large = (
            CramerLundberg(claims, intensity, loading=closed_if_possible(self.loading), assume=self.assume)
            for intensity, claims in self._stream.split(threshold)
        )
        return small, large

    def aggregate(self, t: Any) -> Compound:
        """The sum of the claims up to the time t."""
        return Compound(Poisson(self.intensity * parameters.nonnegative("t", t)), self.claims)

    @property
    def _stream(self) -> Stream:
        return Stream(self.intensity, self.claims)

    @property
    def _intensity(self) -> Expr:
        return self.intensity

    @kept
    def _ladder(self, delta: Expr) -> Kernel:
        return poisson_roots.ladder(self, delta)

    def _adjustment(self, delta: Expr) -> Expr:
        return poisson_roots.negative_root(self, delta)

    def _ruin_steps(self, u: Symbol) -> Iterator[Step]:
        return poisson_ruin.ruin_steps(self, u)

    def _lundberg_steps(self, delta: Expr) -> Iterator[Step]:
        return poisson_roots.negative_root_steps(self, delta)

    def _time_moment(self, k: int) -> Curve | None:
        return poisson_time.time_moment(self, k)

    def _time_moment_steps(self, u: Symbol, k: int) -> Iterator[Step]:
        from ruinsym.models.poisson.time_steps.recursion import moment_steps

        return moment_steps(self, u, k)

    def _time_routes(self) -> Mapping[str, Callable[[Symbol, Expr], Growing]]:
        return exponential_time.routes(self)

    def _time_transform(self, u: Symbol, delta: Expr) -> Formula:
        return penalties.time_transform(self, u, delta)

    @cached_property
    def _waits(self) -> Law:
        return Exponential(rate=self.intensity)

    @cached_property
    def _passage(self) -> PoissonPassage:
        return PoissonPassage(self)

    def _known_density(self, u: Symbol, t: Symbol) -> tuple[Expr, Callable[[], Iterator[Step]]] | None:
        return bessel_density.bessel_density(self, u, t)

    def _crossing(self, z: Expr, delta: Expr) -> Expr:
        return poisson_crossing.crossing(self, z, delta)

    def _crossing_steps(self, z: Symbol, delta: Expr) -> Iterator[Step]:
        return poisson_crossing.crossing_steps(self, z, delta)

    def _crossing_moment(self, z: Symbol, k: int) -> Formula:
        return poisson_crossing.crossing_moment(self, z, k)

    def _letters(self) -> dict[str, Callable[[], Expr]]:
        return super()._letters() | {"rho": lambda: poisson_roots.positive_root(self, symbols.delta)}

    def _known_ruin(self) -> Expr | None:
        return poisson_ruin.constant_claims(self)
