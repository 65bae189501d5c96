"""Renewal processes and renewal equations."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any

import sympy
from sympy import Expr, S, Symbol, oo

from ruinsym.errors import InputError, NotApplicable
from ruinsym.laws.law import Law, require_law
from ruinsym.models import renewal_forcing, renewal_steps
from ruinsym.models.approximations.approximation import Kinds, choose
from ruinsym.problems import parameters
from ruinsym.problems.arguments import Variable
from ruinsym.problems.curves.atom_sums import span_of
from ruinsym.problems.curves.curve import Curve
from ruinsym.problems.curves.integrals import HeadIntegral
from ruinsym.problems.curves.renewed import Arrivals, Renewed
from ruinsym.problems.curves.stated import constant
from ruinsym.problems.formula import Formula, sign
from ruinsym.problems.owner import Owner
from ruinsym.problems.quantity import quantity
from ruinsym.problems.summary import Summary, figure


def lattice_span(law: Law) -> Expr | None:
    """The span of the lattice that carries the whole law, if one does."""
    return span_of(law._atoms) if law._density is None else None


def _swings(what: str, span: Expr, instead: str) -> NotApplicable:
    return NotApplicable(
        f"{what} has no one limit, since the law lies on the multiples of {parameters.typed(span)}; "
        f"{instead} gives the limit along those points"
    )


class RenewalProcess(Owner):
    """Arrivals with independent `waits` between them. The first wait starts at time zero.

    >>> from ruinsym import Uniform
    >>> print(f"{RenewalProcess(Uniform(low=0, high=1)).renewal_function(1):.10f}")
    1.7182818285
    """

    waits: Law

    def __init__(self, waits: Law) -> None:
        self._freeze(waits=require_law("waits", waits))

    def _promise(self, usual: float) -> float:
        return self.waits._promise(usual)

    def _size(self, argument: str) -> float:
        return self.waits._size("x")

    def _letters(self) -> dict[str, Callable[[], Expr]]:
        return self.waits._letters()

    @cached_property
    def _arrivals(self) -> Renewed:
        waits = self.waits
        if waits._density is None:
            return Arrivals(waits, constant() + -1 * waits._tail)
        spread = HeadIntegral(waits._density)
        return Arrivals(waits, spread + waits._atoms.convolved(constant()) if len(waits._atoms) else spread)

    @cached_property
    def _residual(self) -> Renewed:
        def far() -> Expr:
            if (span := lattice_span(self.waits)) is not None:
                raise _swings("the mean residual life", span, "residual_life_limit")
            return self._residual_limit

        return Renewed(self.waits, S.One, self.waits._tail.tail_integral(), far, "e")

    @property
    def _residual_limit(self) -> Expr:
        mean, square = self.waits._moment(1), self.waits._moment(2)
        return oo if square == oo else square / (2 * mean) + (lattice_span(self.waits) or S.Zero) / 2

    @quantity("m", promise=1e-11, t=Variable(below=0))
    def renewal_function(self, t: Symbol) -> Formula:
        """m(t): the mean number of arrivals up to and including the time t.

        >>> from ruinsym import Erlang
        >>> RenewalProcess(Erlang(shape=2, rate=2)).renewal_function.exact()
        t - 1/4 + exp(-4*t)/4
        """
        return Formula(self._arrivals(t), steps=lambda: renewal_steps.renewal_function(self._arrivals, t))

    @quantity("e", promise=1e-10, t=Variable())
    def mean_residual_life(self, t: Symbol) -> Formula:
        """The mean time from t to the next arrival after it. It is infinite where the mean wait is.

        >>> from ruinsym import Erlang
        >>> RenewalProcess(Erlang(shape=2, rate=2)).mean_residual_life.exact()
        3/4 + exp(-4*t)/4
        """
        mean = self.waits._moment(1)
        if mean == oo:
            return Formula(oo, steps=renewal_steps.infinite_life)
        return Formula(
            self._residual(t),
            stable=lambda: mean * (1 + self._arrivals(t)) - t,
            steps=lambda: renewal_steps.residual_life(self._residual, t),
        )

    @quantity("r")
    def renewal_rate(self) -> Formula:
        """The limit of m(t)/t, which is one over the mean wait.

        >>> from ruinsym import Pareto
        >>> RenewalProcess(Pareto(shape=3, scale=4)).renewal_rate.exact()
        1/2
        """
        return Formula(1 / self.waits._moment(1), steps=lambda: renewal_steps.rate(self.waits))

    @quantity("e")
    def residual_life_limit(self) -> Formula:
        """The limit m₂/(2μ) of the mean residual life. Along the points of a lattice it is half a span more.

        >>> from ruinsym import Pareto
        >>> RenewalProcess(Pareto(shape=4, scale=3)).residual_life_limit.exact()
        3/2
        """
        value = self.waits._where_finite(self._residual_limit, S(2))
        return Formula(value, steps=lambda: renewal_steps.life_limit(self.waits, lattice_span(self.waits)))

    def summary(self) -> Summary:
        """The main figures of the process, by name. It prints as a table."""
        figures = {
            "mean wait": figure(self.waits._moment(1)),
            "arrivals per unit of time": figure(self.renewal_rate),
            "limit of the mean residual life": figure(self.residual_life_limit),
        }
        return Summary(self, figures)


class RenewalEquation(Owner):
    """m(x) = mass·∫m(x − y)dF(y) + forcing(x), with the integral over [0, x] and F the law `kernel`.

    The `forcing` is a formula in x of any sign, as text or in SymPy. The equation is defective for a mass
    below 1, as a symbolic one is taken to be, and proper at 1. Above 1 its solution grows exponentially.
    At a jump of the forcing, a kernel with a density takes the value on the right.

    >>> from ruinsym import Exponential
    >>> RenewalEquation(Exponential(rate=1), mass=0.5, forcing="exp(-x)").solution.exact()
    exp(-x/2)
    """

    kernel: Law
    mass: Expr
    forcing: Expr

    def __init__(self, kernel: Law, mass: Any, forcing: Any) -> None:
        kernel, mass = require_law("kernel", kernel), parameters.positive("mass", mass)
        self._freeze(kernel=kernel, mass=mass, forcing=renewal_forcing.read(forcing))
        self.__dict__["_symbols"] = frozenset(
            kernel._symbols | mass.free_symbols | self.forcing.free_symbols - {renewal_forcing.VARIABLE}
        )
        resting = kernel._atoms.between(S.NegativeOne, S.Zero).power_sum(0)
        if sign(mass * resting - 1) in (0, 1):
            raise InputError("the mass times the kernel's probability of zero must be less than 1")

    def _promise(self, usual: float) -> float:
        return self.kernel._promise(usual)

    def _size(self, argument: str) -> float:
        return 2 * self.kernel._size("x")

    def _letters(self) -> dict[str, Callable[[], Expr]]:
        return self.kernel._letters() | {"phi": lambda: self.mass}

    def _assumptions(self) -> tuple[sympy.Basic, ...]:
        return (self.mass < 1,) if sign(self.mass - 1) is None else ()

    @cached_property
    def _forcing(self) -> Curve:
        return renewal_forcing.curve(self.forcing)

    @cached_property
    def _solution(self) -> Renewed:
        def far() -> Expr:
            if self.mass == 1 and (span := lattice_span(self.kernel)) is not None and self._limit.is_finite:
                raise _swings("the solution", span, "limit")
            return self._limit

        return Renewed(self.kernel, self.mass, self._forcing, far)

    @cached_property
    def _limit(self) -> Expr:
        if sign(self.mass - 1) == 1:
            raise NotApplicable(
                "with a mass above 1 the solution grows exponentially, and the renewal theorems give no limit"
            )
        if self.mass != 1:
            return renewal_forcing.limit(self._forcing) / (1 - self.mass)
        whole, mean = renewal_forcing.total(self._forcing, lattice_span(self.kernel)), self.kernel._moment(1)
        if mean == oo and whole.is_infinite:
            raise NotApplicable("the mean of the kernel and the integral of the forcing are both infinite")
        return S.Zero if mean == oo else whole if whole.is_infinite else whole / mean

    @quantity("m", promise=1e-11, x=Variable(below=0))
    def solution(self, x: Symbol) -> Formula:
        """m(x): the one solution that is bounded on bounded intervals.

        >>> from ruinsym import Constant
        >>> RenewalEquation(Constant(1), mass=0.5, forcing="x").solution.exact(2)
        5/2
        """
        return Formula(self._solution(x), steps=lambda: renewal_steps.solution(self._solution, x))

    @quantity("m", promise=1e-11)
    def limit(self) -> Formula:
        """The limit of m far out: v(∞)/(1 − mass) if the equation is defective, and ∫v/μ if it is proper.

        For a proper kernel on the multiples of h it is h·Σv(nh)/μ, the limit along those points.

        >>> from ruinsym import Pareto
        >>> RenewalEquation(Pareto(shape=4, scale=3), mass=1, forcing="exp(-2*x)").limit.exact()
        1/2
        """
        value, span = self._limit, lattice_span(self.kernel)
        return Formula(value, steps=lambda: renewal_steps.limit(self._solution, span, value))

    def approximation(self, name: str) -> Any:
        """An object with an approximate `solution`. The one name is "tijms", for a defective equation.

        >>> from ruinsym import Gamma
        >>> equation = RenewalEquation(Gamma(shape=2.5, rate=2), mass=0.8, forcing="exp(-x)")
        >>> print(f"{equation.approximation('tijms').solution(5):.4f} {equation.solution(5):.4f}")
        0.3737 0.3738
        """
        return choose(self, name, self._approximations())

    def _approximations(self) -> Kinds:
        from ruinsym.models.approximations.of_renewal import RenewalTijms

        return (RenewalTijms,)

    def summary(self) -> Summary:
        """The main figures of the equation, by name. It prints as a table."""
        figures = {
            "mass": figure(self.mass),
            "mean of the kernel": figure(self.kernel._moment(1)),
            "solution at zero": figure(self.solution, 0),
            "limit": figure(self.limit),
        }
        return Summary(self, figures)
