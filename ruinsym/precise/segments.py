"""Delayed pieces, added up between one delay and the next.

A function that ends is stated as pieces that cancel for ever after. Their sum has a transform even where
they have none.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from mpmath import mp, mpf

from ruinsym.precise.original import Smooth
from ruinsym.precise.precision import to_mpf


class Segment(NamedTuple):
    """g(x − start) for `length` past the start, or for ever if that is None."""

    start: Fraction
    length: Fraction | None
    g: Smooth


def segments(pieces: Sequence[tuple[Fraction, Smooth]]) -> list[Segment]:
    starts = sorted({delay for delay, _ in pieces})
    found = []
    for start, following in zip(starts, [*starts[1:], None], strict=False):
        begun = [(start - delay, g) for delay, g in pieces if delay <= start]
        total = Smooth(partial(_total, begun), scale=min(to_mpf(g.scale) for _, g in begun))
        length = None if following is None else following - start
        found.append(Segment(start, length, total if len(begun) > 1 else begun[0][1]))
    return found


def _total(begun: list[tuple[Fraction, Smooth]], t: mpf) -> mpf:
    with mp.extraprec(30):
        values = [g.value(t + to_mpf(lead)) for lead, g in begun]
    total = mp.fsum(values)
    return total if abs(total) > mp.eps * max(map(abs, values)) else mpf(0)
