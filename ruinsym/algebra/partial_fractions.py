"""The residues of a rational transform, and the closed form that they make."""

from collections.abc import Iterator
from math import comb, factorial
from typing import NamedTuple

import sympy as sp
from sympy import QQ, Expr
from sympy.polys.rings import PolyElement

from ruinsym.algebra.factored import Factored, coefficients, horner
from ruinsym.algebra.root_sum import ROOT, SumOverRoots
from ruinsym.algebra.sign import known_sign

# Past this, a residue at a radical is left as it comes, and not written as a + b·√d.
_MOST_BULK = 20_000


class Part(NamedTuple):
    """Σ weights[k]·x^k·e^{rx} over the roots r of one factor. Above degree one, the variable is r."""

    factor: PolyElement
    weights: list[Factored]

    @property
    def root(self) -> Factored:
        return _root(self.factor)


def _root(factor: PolyElement) -> Factored:
    if factor.degree() > 1:
        return Factored(factor.ring.gens[0])
    constant, slope = coefficients(factor)
    return Factored(-constant) / Factored(slope)


def taylor(p: PolyElement, at: Factored, start: int, stop: int) -> list[Factored]:
    """The coefficients of these orders in the expansion about a point, as far as the degree goes."""
    parts = coefficients(p)
    orders = range(start, min(stop, len(parts)))
    return [horner([c * comb(k, j) for k, c in enumerate(parts)][j:], at) for j in orders]


def _over_power(series: list[Factored], divisor: list[Factored], power: int) -> list[Factored]:
    """The power series divided by a power of a polynomial."""
    ratios = [c / divisor[0] for c in divisor[1:]]
    for _ in range(power if ratios else 0):
        quotient: list[Factored] = []
        for term in series:
            for ratio, earlier in zip(ratios, reversed(quotient), strict=False):
                term -= ratio * earlier
            quotient.append(term)
        series = quotient
    inverse = divisor[0] ** -power
    return [term * inverse for term in series]


def partial_fractions(f: Factored) -> Iterator[Part]:
    constant = Factored(f.ring.one, {g: m for g, m in f.factors.items() if not g.degree()}, f.scale)
    for factor, order in f.poles:
        root = _root(factor)
        series = taylor(f.numerator, root, 0, order)
        series += [Factored(f.ring.zero)] * (order - len(series))
        for other, power in f.poles:
            start = int(other == factor)
            series = _over_power(series, taylor(other, root, start, start + order), power)
        scales = (Factored(f.ring.one, scale=QQ(1, factorial(k))) for k in range(order))
        yield Part(factor, [c * constant * k for c, k in zip(reversed(series), scales, strict=True)])


def _even_and_odd(p: PolyElement, square: Factored) -> tuple[Factored, Factored]:
    """p(w) as a + b·w, given w²."""
    parts = [*coefficients(p), p.ring.zero]
    return horner(parts[::2], square), horner(parts[1::2], square)


def _surd(f: Factored, centre: Factored, square: Factored) -> tuple[Factored, Factored]:
    """f(centre + w) as a + b·w, given w²."""
    w = Factored(f.ring.gens[0])

    def moved(p: PolyElement) -> tuple[Factored, Factored]:
        g = horner(coefficients(p), centre + w)
        a, b = _even_and_odd(g.numerator, square)
        rest = Factored(f.ring.one, g.factors, g.scale)
        return a * rest, b * rest

    a, b = moved(f.numerator)
    rest = Factored(f.ring.one, {g: m for g, m in f.factors.items() if not g.degree()}, f.scale)
    for factor, power in f.poles:
        c, d = moved(factor)
        rest *= (c * c - d * d * square) ** -power
        for _ in range(power):
            a, b = a * c - b * d * square, b * c - a * d
    return a * rest, b * rest


def _square_root(f: Factored) -> Expr:
    """One of the two square roots, with the squares among the factors taken outside."""
    scale = QQ.to_sympy(f.scale)
    outside, inside = sp.sqrt(abs(scale)), sp.sign(scale)
    for base, power in (term.as_base_exp() for term in sp.Mul.make_args((f / scale).expression())):
        half = power // 2 if power.is_Integer else 0
        outside, inside = outside * base**half, inside * base ** (power - 2 * half)
    return outside * sp.sqrt(inside)


def _polynomial(weights: list[Expr], x: Expr) -> Expr:
    return sp.Add(*(weight * x**k for k, weight in enumerate(weights)))


def _quadratic(factor: PolyElement) -> tuple[Factored, Factored]:
    """The roots as centre ± w, by the centre and w²."""
    c, b, a = map(Factored, coefficients(factor))
    centre = -b / (a + a)
    return centre, centre * centre - c / a


def explicit(part: Part) -> list[tuple[Expr, list[Expr]]]:
    """Each root of a factor of degree one or two, with its weights."""
    if part.factor.degree() == 1:
        return [(part.root.expression(), [weight.expression() for weight in part.weights])]
    centre, square = _quadratic(part.factor)
    w = _square_root(square)
    roots = [centre.expression() + w, centre.expression() - w]
    if any(len(square.numerator) * _bulk(weight) > _MOST_BULK for weight in part.weights):
        return [(root, [weight.expression(root, tidy=False) for weight in part.weights]) for root in roots]
    surds = [[half.expression() for half in _surd(weight, centre, square)] for weight in part.weights]
    return [(root, [a + b * v for a, b in surds]) for root, v in zip(roots, (w, -w), strict=True)]


def _bulk(weight: Factored) -> int:
    """A measure of the work of clearing a radical from the denominator."""
    below = sum(len(factor) * power for factor, power in weight.poles)
    return len(weight.numerator) * below if weight.generators else 0


def closed_form(part: Part, x: Expr) -> Expr:
    if part.factor.degree() > 2:
        body = _polynomial([weight.expression(ROOT, tidy=False) for weight in part.weights], x)
        return SumOverRoots(polynomial_of(part, ROOT), sp.Lambda(ROOT, body * sp.exp(ROOT * x)))
    if part.factor.degree() == 2:
        c, b, a = coefficients(part.factor)
        if known_sign(Factored(b * b - 4 * a * c).expression()) == -1:
            centre, square = _quadratic(part.factor)
            weights = [_surd(weight, centre, square) for weight in part.weights]
            w = _square_root(-square)
            cosine = _polynomial([2 * even.expression() for even, _ in weights], x)
            sine = _polynomial([-2 * odd.expression() * w for _, odd in weights], x)
            return (cosine * sp.cos(w * x) + sine * sp.sin(w * x)) * sp.exp(centre.expression() * x)
    return sp.Add(*(_polynomial(weights, x) * sp.exp(root * x) for root, weights in explicit(part)))


def polynomial_of(part: Part, variable: Expr) -> Expr:
    """The factor, collected by powers."""
    parts = [Factored(c).expression() for c in coefficients(part.factor)]
    return _polynomial(parts, variable)


def named_form(parts: list[Part], x: Expr, letter: str, taken: set[str]) -> tuple[Expr, list[sp.Eq]]:
    """Σ C_i·e^{−R_i·x}, and the equations that define the letters. `taken` has names not to be used."""
    terms, definitions = [], []
    count = sum(part.factor.degree() for part in parts if part.factor != part.factor.ring.gens[0])
    index = 0

    def name(stem: str, *indices: int) -> sp.Symbol:
        text = stem + ("_" + "_".join(map(str, indices)) if indices else "")
        return name(stem + "'", *indices) if text in taken else sp.Symbol(text)

    for part in parts:
        if not part.root:
            terms.append(closed_form(part, x))
            continue
        degree = part.factor.degree()
        values = [-root for root, _ in explicit(part)] if degree <= 2 else []
        for i in range(degree):
            index += 1
            label = (index,) if count > 1 else ()
            rate = name(letter, *label)
            sides = (rate, values[i]) if values else ((-1) ** degree * polynomial_of(part, -rate), 0)
            definitions.append(sp.Eq(*sides, evaluate=False))
            for k, weight in enumerate(part.weights):
                constant = name("C", *label, *([k] if len(part.weights) > 1 else []))
                if weight:
                    definitions.append(sp.Eq(constant, weight.expression(-rate), evaluate=False))
                    terms.append(constant * x**k * sp.exp(-rate * x))
    return sp.Add(*terms), definitions
