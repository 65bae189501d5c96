"""Convolutions and recursions of sequences, by FFT where that keeps every term's relative accuracy.

The lags are cut into spans that double, each of which meets blocks of its own length: n·log²n in all. Every
product by FFT carries a bound on its rounding, and a term for which that is too much is summed directly.
"""

import math

import numpy as np

from ruinsym.errors import PrecisionError
from ruinsym.numeric.estimate import EPSILON, Floats

_BLOCK = 128
_LONGEST_DIRECT = 512
_SPARSE = 48
_TOLERANCE = 2e-13
_MOST_DIRECT = 2e11
_LARGE = 2.0**300


def _slope(values: Floats) -> float:
    """The rate at which a sequence falls, from its first eighth to its last."""
    part = values.size // 8
    first, last = np.abs(values[:part]).max(), np.abs(values[-part:]).max()
    return (math.log(first) - math.log(last)) / (values.size - part) if first and last else 0.0


def _by_fft(f: Floats, g: Floats) -> tuple[Floats, Floats]:
    """The product of two sequences of one length, and its doubt, under the tilt that makes that least."""
    index, most = np.arange(2 * f.size - 1), 150 / f.size
    units = np.abs(f).max(), np.abs(g).max()
    trials = []
    for slope in {0.0, _slope(f), _slope(g)}:
        # With few bits in the tilt, its multiples are exact.
        tilt = float(np.float32(np.clip(slope, -most, most)))
        weights = np.exp(tilt * index[: f.size])
        pair = f / units[0] * weights, g / units[1] * weights
        size = np.linalg.norm(pair[0]) * np.linalg.norm(pair[1])
        trials.append((size * math.exp(-tilt * f.size), size, tilt, pair))
    _, size, tilt, pair = min(trials, key=lambda trial: trial[0])
    first, second = (np.fft.rfft(part, 2 * f.size) for part in pair)
    back = np.exp(-tilt * index)
    product = np.fft.irfft(first * second)[:-1]
    return product * back * units[0] * units[1], 4 * EPSILON * size * back * units[0] * units[1]


class _Far:
    """Σ kernel[j]·g[n − j] over the lags j ≥ _BLOCK, gathered as the blocks of g come in."""

    def __init__(self, kernel: Floats, size: int) -> None:
        self.sums, self.doubt = np.zeros(size), np.zeros(size)
        kernel = np.trim_zeros(kernel[:size], "b")
        self._backwards, self._work = kernel[_BLOCK:][::-1].copy(), 0.0
        self._spans = []
        length = _BLOCK
        while length < kernel.size:
            span = kernel[length : 2 * length]
            self._spans.append((np.pad(span, (0, length - span.size)), np.flatnonzero(span)))
            length *= 2

    def feed(self, g: Floats, end: int) -> None:
        """Takes in the terms of g before `end`, which is a multiple of the block."""
        for span, lags in self._spans:
            if end % span.size or end >= self.sums.size:
                break
            block, sums = g[end - span.size : end], self.sums[end : end + 2 * span.size - 1]
            if not lags.size or not block.any():
                continue
            if lags.size <= min(_SPARSE, span.size // 32):
                for lag in lags[lags < sums.size]:
                    sums[lag : lag + span.size] += span[lag] * block[: sums.size - lag]
            elif span.size <= _LONGEST_DIRECT:
                sums += np.convolve(span, block)[: sums.size]
            else:
                product, doubt = _by_fft(span, block)
                sums += product[: sums.size]
                self.doubt[end : end + sums.size] += doubt[: sums.size]

    def mend(self, g: Floats, rows: np.ndarray) -> None:
        """Sums these rows term by term."""
        for n in rows:
            count = min(n - _BLOCK + 1, self._backwards.size)
            self.sums[n] = self._backwards[-count:] @ g[n - _BLOCK + 1 - count : n - _BLOCK + 1]
            self._work += count
        self.doubt[rows] = 0.0
        if self._work > _MOST_DIRECT:
            raise PrecisionError(
                "this lattice is too uneven for FFT and too long without it; take a larger step"
            )


def multiply(f: Floats, g: Floats, size: int) -> Floats:
    """The first `size` terms of the convolution.

    >>> multiply(np.array([1.0, 1.0]), np.array([1.0, 2.0]), 4).tolist()
    [1.0, 3.0, 2.0, 0.0]
    """
    result = np.zeros(size)
    shift = int(np.argmax(f != 0) + np.argmax(g != 0))
    f, g = sorted((np.trim_zeros(f), np.trim_zeros(g)), key=len)
    count = min(size - shift, f.size + g.size - 1)
    if count <= 0 or not f.size:
        return result
    g = np.pad(g[:count], (0, max(count - g.size, 0)))
    near, far = np.convolve(f[:_BLOCK], g)[:count], _Far(f, count)
    for end in range(_BLOCK, count, _BLOCK):
        far.feed(g, end)
    far.mend(g, np.flatnonzero(far.doubt > _TOLERANCE * np.abs(near + far.sums) + 1e-305))
    result[shift : shift + count] = near + far.sums
    return result


def power(f: Floats, exponent: int, size: int) -> Floats:
    """The first `size` terms of a convolution power."""
    result = np.pad(f[:size], (0, max(size - f.size, 0)))
    for bit in bin(exponent)[3:]:
        result = multiply(result, result, size)
        result = multiply(result, f, size) if bit == "1" else result
    return result


def solve(f: Floats, a: float, b: float, forcing: Floats, log: float = 0.0) -> Floats:
    """The solution of g[n] = exp(log)·forcing[n] + Σ (a + b·j/n)·f[j]·g[n − j], over j from 1 to n.

    The factor exp(log) may be far below the range of a float.

    >>> solve(np.array([0.0, 1.0, 1.0]), 1.0, 0.0, np.array([1.0, 0, 0, 0, 0, 0])).tolist()
    [1.0, 1.0, 2.0, 3.0, 5.0, 8.0]
    """
    from scipy.linalg import solve_triangular

    size = -(-forcing.size // _BLOCK) * _BLOCK
    f = np.pad(f[:size], (0, max(_BLOCK - f.size, 0)))
    kernels = [(a * f, False)] * bool(a) + [(b * f * np.arange(f.size), True)] * bool(b)
    lags = np.subtract.outer(np.arange(_BLOCK), np.arange(-_BLOCK, _BLOCK))
    within = (lags > 0) & (lags < _BLOCK)
    parts = [(np.where(within, k[lags * within], 0.0), _Far(k, size), divided) for k, divided in kernels]
    padded, source = np.zeros(_BLOCK + size), np.pad(forcing, (0, size - forcing.size))
    g, doublings, done = padded[_BLOCK:], 0, 0
    while done < size:
        start = done - done % _BLOCK
        stop, first = start + _BLOCK, done - start
        shares = [
            1 / np.maximum(np.arange(done, stop), 1.0) if divided else np.ones(1) for *_, divided in parts
        ]
        matrix, right = np.zeros((stop - done, 2 * _BLOCK)), source[done:stop].copy()
        for (near, far, _), share in zip(parts, shares, strict=True):
            matrix += near[first:] * share[:, None]
            right += far.sums[done:stop] * share
        right += matrix[:, : _BLOCK + first] @ padded[start : _BLOCK + done]
        with np.errstate(all="ignore"):
            own = -matrix[:, _BLOCK + first :]
            values = solve_triangular(own, right, lower=True, unit_diagonal=True, check_finite=False)
        mended = False
        for (_, far, _), share in zip(parts, shares, strict=True):
            poor = np.flatnonzero(far.doubt[done:stop] * share > _TOLERANCE * np.abs(values) + 1e-305)
            far.mend(g, done + poor)
            mended |= bool(poor.size)
        if mended:
            continue
        count = max(int(np.argmin(np.append(np.abs(values) < _LARGE**2, False))), 1)
        g[done : done + count] = values[:count]
        done += count
        if (largest := np.abs(values[:count]).max()) > _LARGE:
            shift = math.frexp(largest)[1]
            doublings += shift
            for array in (g, source, *(array for _, far, _ in parts for array in (far.sums, far.doubt))):
                array *= 2.0**-shift
        if done == stop:
            for _, far, _ in parts:
                far.feed(g, stop)
    whole = np.longdouble(log) / np.log(np.longdouble(2)) + doublings
    exponent = int(np.clip(np.floor(whole), -5_000, 5_000))
    with np.errstate(all="ignore"):
        return np.ldexp(g[: forcing.size] * float(2 ** min(whole - exponent, np.longdouble(1))), exponent)
