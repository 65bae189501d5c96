"""The law of one term of a sum, as random sums and renewal equations both need it."""

from __future__ import annotations

from fractions import Fraction
from typing import Protocol

import mpmath
import numpy as np
import sympy
from sympy import Dummy, Expr, oo

from ruinsym.errors import PrecisionError
from ruinsym.numeric.weighted_renewal import StepLaw
from ruinsym.problems.curves.atom_sums import span_of
from ruinsym.problems.curves.atoms import Atoms
from ruinsym.problems.curves.curve import Curve
from ruinsym.problems.curves.decay import Decay
from ruinsym.problems.curves.inversion import invert
from ruinsym.problems.formula import fast_number, has_symbols, sign
from ruinsym.problems.parameters import fraction
from ruinsym.problems.problem import substitute
from ruinsym.problems.root import Root


class Term(Protocol):
    """The law of one term."""

    @property
    def _tail(self) -> Curve: ...
    @property
    def _density(self) -> Curve | None: ...
    @property
    def _atoms(self) -> Atoms: ...
    def _moment(self, k: Expr | int, /) -> Expr: ...


def float_law(term: Term) -> tuple[StepLaw, Fraction | None]:
    """The law in float64, and the span of the lattice on which it lies, if it does."""
    atoms = term._atoms.floats if len(term._atoms) else (np.empty(0), np.empty(0))
    if term._density is not None:
        return StepLaw(term._density.sampled, *atoms), None
    if (span := span_of(term._atoms)) is not None:
        span = fraction(span) if span.is_Rational else Fraction(fast_number(span))
    return StepLaw(None, *atoms), span


def beyond_listing(curve: Curve, x: Expr, digits: int) -> mpmath.mpf:
    """A curve with too many jumps to list. Inversion smooths them, so it serves only for coarser digits."""
    blur = float(np.max(curve.sampled.estimate(np.array([float(x)])).error))
    if blur <= 10.0**-digits:
        return invert(curve, x, digits)
    advice = f"ask for {int(-np.log10(blur))} digits or fewer; " if blur < 0.01 else ""
    raise PrecisionError(
        f"the sums of the atoms up to {float(x):g} are too many to list, and their jumps are too large to "
        f"smooth over; {advice}a law that is rounded to a coarser lattice has exact values"
    )


def tilted_decay(term: Term, excess: Expr, power: Expr = sympy.S.Zero) -> Decay:
    """The decay at the rate r with E e^(rY) = 1 + `excess`, or that of the term if there is none."""
    own, r = term._tail.decay, Dummy("r", positive=True)
    if own.rate == 0:
        return own
    if has_symbols(excess + term._moment(1)):
        return Decay(r)
    growth = r * term._tail.transform()(-r)
    finite = own.rate != oo and not own.diverges(0, -own.rate)
    if finite and sign(substitute(growth, {r: own.rate}) - excess) != 1:
        return own
    guess = sympy.log(1 + excess) / term._moment(1)
    return Decay(Root(growth, excess, r, guess=guess, high=own.rate, name="kappa")(), power)
