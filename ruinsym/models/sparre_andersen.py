"""The renewal model: the waits between claims are independent, and have any law."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import sympy
from sympy import Expr, Symbol, oo

from ruinsym.errors import InputError, NotApplicable
from ruinsym.laws.law import Law, require_law
from ruinsym.models.arrivals import crossing as arrival_crossing
from ruinsym.models.arrivals import steps as arrival_steps
from ruinsym.models.arrivals import walks as arrival_walks
from ruinsym.models.cramer_lundberg import CramerLundberg
from ruinsym.models.risk_model import RiskModel
from ruinsym.models.walks.walk import Grounded
from ruinsym.problems.curves.curve import Curve
from ruinsym.problems.curves.renewal import Kernel
from ruinsym.problems.formula import Formula
from ruinsym.problems.passage import Passage
from ruinsym.proof.derivation import Step


class SparreAndersen(RiskModel):
    """The surplus u + c·t − S_t, where the `claims` come after independent `waits`, the first like the rest.

    Give either the `premium` c, or the `loading` θ in c·(mean wait) = (1 + θ)·(mean claim). With
    exponential waits it is `CramerLundberg`. Where neither law has a rational transform, values are good to
    1e-6, `reference` gives only the digits on which two grids agree, and there is no finite horizon. Where
    both have atoms, ψ has jumps without end, and a value that they leave in more doubt than that is refused.

    >>> from ruinsym import Erlang, Exponential
    >>> SparreAndersen(Exponential(rate=2), Erlang(shape=2, rate=2), premium=2).ruin_probability.exact(0)
    1 - sqrt(3)/2
    """

    waits: Law

    def __init__(
        self, claims: Law, waits: Law, *, loading: Any = None, premium: Any = None, assume: Any = None
    ) -> None:
        claims, waits = require_law("claims", claims), require_law("waits", waits)
        if waits._moment(1) in (0, oo):
            raise InputError(f"the waits need a mean that is positive and finite, and that of {waits} is not")
        self._set_income(loading, premium, assume, claims=claims, waits=waits)
        if waits._is_exponential:
            poisson = CramerLundberg(claims, self._intensity, loading=loading, premium=premium, assume=assume)
            self.__dict__["_stand_in"] = poisson

    @property
    def _waits(self) -> Law:
        return self.waits

    @cached_property
    def _intensity(self) -> Expr:
        return 1 / self.waits._moment(1)

    def _ladder(self, delta: Expr) -> Kernel:
        return arrival_walks.ruin_walk(self, delta).ladder

    def _discounted_ruin(self, delta: Expr) -> Curve:  # type: ignore[override]
        return arrival_walks.ruin_walk(self, delta).passage()

    def _adjustment(self, delta: Expr) -> Expr:
        return arrival_walks.negative_root(self, delta)

    def _ruin_steps(self, u: Symbol) -> Iterator[Step]:
        return arrival_steps.ruin_steps(self, u, sympy.S.Zero)

    def _lundberg_steps(self, delta: Expr) -> Iterator[Step]:
        return arrival_steps.lundberg_steps(self, delta)

    def _time_transform(self, u: Symbol, delta: Expr) -> Formula:
        return Formula(
            self._discounted_ruin(delta)(u), steps=lambda: arrival_steps.ruin_steps(self, u, delta)
        )

    def _time_moment(self, k: int) -> Curve | None:
        walk = arrival_walks.ruin_walk(self, sympy.S.Zero)
        if isinstance(walk, Grounded):
            raise NotApplicable(
                "there is no time of ruin: no claim exceeds the premiums of the shortest wait"
            )
        if not walk.has_moment(k):
            return None
        return self.premium**-k * walk.passage(k) if k else walk.passage()

    def _time_moment_steps(self, u: Symbol, k: int) -> Iterator[Step]:
        return arrival_steps.moment_steps(self, u, k)

    @cached_property
    def _passage(self) -> Passage:
        from ruinsym.models.arrivals.passage import RenewalPassage

        return RenewalPassage(self)

    @property
    def _inverts_finely(self) -> bool:
        return self.claims._is_rational and self.waits._is_rational

    def _crossing(self, z: Expr, delta: Expr) -> Expr:
        return arrival_crossing.crossing(self, z, delta)

    def _crossing_steps(self, z: Symbol, delta: Expr) -> Iterator[Step]:
        return arrival_crossing.crossing_steps(self, z, delta)

    def _crossing_moment(self, z: Symbol, k: int) -> Formula:
        return arrival_crossing.crossing_moment(self, z, k)

    @property
    def _crosses_finely(self) -> bool:
        return self.waits._is_rational

    def _promise(self, usual: float) -> float:
        least = 1e-11 if self.claims._is_rational or self.waits._is_rational else 1e-6
        return self.waits._promise(super()._promise(max(usual, least)))
