"""How time and memory grow with ten times the work."""

import contextlib
import io
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import rows
from ratios import capitals
from rows import Case, Row, built
from timing import Timed, allocated, fresh, once

import ruinsym as rs
from ruinsym.cli.main import main

Work = Callable[[], Any]

# "About ten times": n log n alone gives 12 from 10⁵ to 10⁶.
_MOST_GROWTH = 13


def _points(count: int) -> Work:
    psi, u = built(rows.PARETO).ruin_probability, capitals(count)
    psi(u.max())
    return lambda: psi(u)


def _claims(count: int) -> Work:
    amounts = np.random.default_rng(1).lognormal(0, 1, count)
    return lambda: rs.CramerLundberg(rs.Empirical(amounts), loading=0.2).ruin_probability([10, 100])


def _cells(count: int) -> Work:
    grid = f'models = ["{rows.MIXED}"]\nquantities = ["ruin_probability"]\nu = "1:{count}:1"'

    def work() -> None:
        with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stderr(io.StringIO()) as errors:
            path = Path(folder, "table.toml")
            path.write_text(f"version = 1\ndigits = 20\n[[grid]]\n{grid}\n")
            if main(["table", str(path), "--output", str(path.with_suffix(".csv"))]):
                raise RuntimeError(errors.getvalue())

    return work


def _lattice(count: int) -> Work:
    return lambda: built(rows.COMPOUND).panjer(step=4_000 / count, limit=4_000)


def _spent(make: Callable[[int], Work], count: int, memory: bool) -> float:
    """A small run goes first, so that costs which do not grow cannot hide those that do."""
    make(100)()
    return allocated(make(count)) if memory else once(make(count))[0]


def _growth(make: Callable[[int], Work], count: int) -> Row:
    small, large, least, most = (
        fresh(_spent, make, size, memory) for memory in (False, True) for size in (count // 10, count)
    )
    met = large <= _MOST_GROWTH * small and most <= _MOST_GROWTH * least
    note = f"{most / least:.1f}× the memory, {most:.3g} MB"
    return Row(Timed(large), f"{_MOST_GROWTH}× a tenth of it", met, Timed(small), note)


CASES: dict[str, Case] = {
    "scaling: 10⁷ points, Pareto": partial(_growth, _points, 10_000_000),
    "scaling: 200,000 claims, empirical ψ": partial(_growth, _claims, 200_000),
    "scaling: 1000 cells of a table": partial(_growth, _cells, 1_000),
    "scaling: a lattice of 10⁶ points": partial(_growth, _lattice, 1_000_000),
}
