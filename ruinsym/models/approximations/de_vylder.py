"""The model with exponential claims whose surplus has the same first three moments."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import sympy
from sympy import Basic, Eq, Expr

from ruinsym import symbols
from ruinsym.errors import NotApplicable
from ruinsym.laws.gamma import Exponential
from ruinsym.models.approximations.explicit import figures_step
from ruinsym.models.approximations.ruin import RuinApproximation
from ruinsym.models.cramer_lundberg import CramerLundberg
from ruinsym.problems.curves.derivations import closed_or_none
from ruinsym.problems.formula import Formula, sign
from ruinsym.problems.quantity import Definition, quantities
from ruinsym.problems.rounding import tidy
from ruinsym.proof.derivation import Step
from ruinsym.proof.steps import defined, identity


def _matched(intensity: Expr, second: Expr, third: Expr) -> tuple[Expr, Expr]:
    """The rate of the exponential claims, and their intensity."""
    return 3 * second / third, 9 * intensity * second**3 / (2 * third**2)


def _plain(value: Expr) -> Expr:
    closed = closed_or_none(value)
    return value if closed is None else tidy(closed)


class DeVylder(RuinApproximation):
    """The classical model with exponential claims whose surplus has the same first three moments.

    It has every quantity of that model.
    """

    name, title = "de-vylder", "De Vylder's approximation"

    def _require(self) -> None:
        if not self._poisson:
            raise NotApplicable(
                "it matches the moments of a compound Poisson process, so it needs Poisson arrivals"
            )
        self._require_moment(3)
        if self._exponential._drift_sign != self.model._drift_sign:
            raise NotApplicable("with symbols, it needs a premium above the expected claims")

    def _assumptions(self) -> tuple[Basic, ...]:
        return (*super()._assumptions(), *self._moment_assumed(3))

    def _promise(self, usual: float) -> float:
        return max(super()._promise(usual), self._exponential._promise(usual))

    @cached_property
    def _exponential(self) -> CramerLundberg:
        model = self.model
        rate, intensity = _matched(model._intensity, model.claims._moment(2), model.claims._moment(3))
        loading = model._drift * rate / intensity
        if model._drift_sign < 0 and sign(loading + 1) in (0, -1):
            raise NotApplicable("the drift is so far below zero that its premium would not be positive")
        return CramerLundberg(Exponential(rate=_plain(rate)), _plain(intensity), loading=_plain(loading))

    def _matching(self) -> Iterator[Step]:
        lam, fitted = symbols.lam, self._exponential
        m2, m3, d, b, a, c = sympy.symbols("m_2 m_3 d beta_V lambda_V c_V", positive=True)
        rate, intensity = _matched(lam, m2, m3)
        yield defined(
            (Eq(b, rate), Eq(a, intensity), Eq(c, d + a / b)),
            "Take exponential claims with this rate and intensity, and the premium that keeps the drift d.",
        )
        for k, moment, what in ((2, m2, "variance"), (3, m3, "third central moment")):
            cumulant = a * sympy.factorial(k) / b**k
            yield identity(
                cumulant.xreplace({a: intensity, b: rate}),
                lam * moment,
                f"The {what} of the claims in a unit of time is then unchanged.",
                shown=Eq(cumulant, lam * moment),
            )
        yield figures_step(
            "The constants of this model. From here on, the letters are those of the exponential model.",
            {b: 1 / fitted._mean, a: fitted.intensity, c: fitted.premium},
        )


def _carried_over(definition: Definition) -> Definition:
    """A quantity of the exponential model, as one of the approximation."""

    def state(owner: DeVylder, **arguments: Any) -> Formula:
        theirs = definition.state(owner._exponential, **arguments)
        ours = copy.copy(theirs)
        ours.steps = lambda: (*owner._matching(), *theirs.steps())
        return ours

    carried, routes = copy.copy(definition), definition.routes
    carried.state = state
    carried.routes = None if routes is None else lambda owner: routes(owner._exponential)
    return carried


for _name, _definition in quantities(CramerLundberg).items():
    setattr(DeVylder, _name, _carried_over(_definition))
