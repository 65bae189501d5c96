"""When a compound Poisson process with whole jumps first passes the line u + t, by two finite sums."""

import math
from collections.abc import Mapping
from fractions import Fraction

from mpmath import mp, mpf

from ruinsym.errors import PrecisionError
from ruinsym.precise.precision import agree, note_methods, to_mpf, working_digits
from ruinsym.precise.work import PRODUCT, Work

Jumps = Mapping[int, mpf]
"""The rate at which jumps of each positive size come."""


def _law(jumps: Jumps, time: mpf, top: int) -> list[mpf]:
    """The probabilities that the process is 0, …, top at this time, by Panjer's recursion."""
    law, weighted = [mp.exp(-time * mp.fsum(jumps.values()))], [(j, j * w * time) for j, w in jumps.items()]
    for k in range(1, top + 1):
        law.append(mp.fdot((w, law[k - j]) for j, w in weighted if j <= k) / k)
    return law


def _outcome(jumps: Jumps, staying: list[mpf], cumulative: bool) -> mpf:
    """The answer, from the probabilities of being at each whole number and not having passed the line."""
    if cumulative:
        return 1 - mp.fsum(staying)
    return mp.fsum(w * mp.fsum(staying[-size:]) for size, w in jumps.items())


def _by_steps(jumps: Jumps, u: Fraction, t: Fraction) -> list[mpf]:
    """Step from one time at which the line reaches a whole number to the next, and drop what passed it."""
    staying, now, top = [mp.one], Fraction(0), math.floor(u + t)
    whole = _law(jumps, mp.one, top)
    for roof in range(math.floor(u), top + 1):
        length = min(roof + 1 - u, t) - now
        move = whole if length == 1 else _law(jumps, to_mpf(length), roof)
        reach = 1 + max(k for k, p in enumerate(move) if p > mp.eps * move[0] or not k)
        staying = [
            mp.fdot((staying[j], move[k - j]) for j in range(max(0, k - reach), min(k + 1, len(staying))))
            for k in range(roof + 1)
        ]
        now += length
    return staying


def _by_ballot(jumps: Jumps, u: Fraction, t: Fraction) -> list[mpf]:
    """Take away the paths that met the line for the last time at each whole number."""
    top = math.floor(u + t)
    staying = _law(jumps, to_mpf(t), top)
    for j in range(math.floor(u) + 1, top + 1):
        meeting, left = _law(jumps, to_mpf(j - u), j)[j], to_mpf(u + t - j)
        for k, p in enumerate(_law(jumps, left, top - j)):
            staying[j + k] -= meeting * p * (1 - k / left if k else 1)
    return staying


def on_lattice(
    rates: Mapping[int, Fraction], u: Fraction, t: Fraction, cumulative: bool, digits: int, lost: int
) -> mpf:
    """P(T ≤ t), or its derivative from the right, which is about `lost` digits below one.

    >>> mp.nstr(on_lattice({1: Fraction(2)}, Fraction(0), Fraction(1, 2), True, 15, 0), 15)
    '0.632120558828558'
    """
    work, top, lost = Work(), math.floor(u + t) + 1, max(lost, 0)
    sizes = sum(size <= top for size in rates)
    for guard in (10, 40, 200):
        values = []
        with working_digits(digits + lost + guard):
            reach = min(top, mp.dps * min(max(rates), top) / 2)
            work.spend((t + 1) * top * PRODUCT * (3 + sizes / 3 + reach / 6))
        for method in (_by_steps, _by_ballot):
            with working_digits(digits + lost + guard + 3 * len(values)):
                jumps = {size: to_mpf(rate) for size, rate in rates.items()}
                values.append(_outcome(jumps, method(jumps, u, t), cumulative))
        if values[0] > 0 and agree(values[0], values[1], digits + 1):
            note_methods("steps on the lattice", "the ballot theorem")
            return values[0]
    raise PrecisionError("the value is too small for the finite sums that give it")
