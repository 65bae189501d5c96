"""What a case of the benchmark reports, and the true values that its answers are held to."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import mpmath
import numpy as np
from timing import Timed

import ruinsym as rs

ROOT = Path(__file__).resolve().parents[1]

PARETO = "CramerLundberg(Pareto(shape=4, scale=3), loading=0.1)"
LOGNORMAL = "CramerLundberg(Lognormal(mu=-1.62, sigma=1.8), loading=0.1)"
EXPONENTIAL = "CramerLundberg(Exponential(rate=1), loading=0.1)"
MIXED = "CramerLundberg(Mixture([Exponential(rate=3), Exponential(rate=7)], [0.5, 0.5]), loading=0.4)"
COMPOUND = "Compound(Poisson(mean=100), Lognormal(mu=0, sigma=2))"
CAPITALS = (10, 100, 1000)
# ψ for the empirical law of the Danish fire losses at a loading of 0.2, to nine digits.
DANISH_RUIN = {10: 0.583904950, 100: 0.210549480, 1000: 7.17893179e-5}


class Row(NamedTuple):
    """A measurement. `met` is None where there is no target, as beside another package."""

    ours: Timed
    target: str = ""
    met: bool | None = None
    baseline: Timed | None = None
    note: str = ""


Case = Callable[[], Row]


class Skipped(Exception):
    """A program or a file that the case needs is not here."""


def relative(ours: Timed, baseline: Timed, most: float, of: str, promise: float) -> Row:
    met = ours.seconds <= most * baseline.seconds and (ours.error or 0) <= promise
    return Row(ours, f"{most:g}× {of}", met, baseline)


def absolute(ours: Timed, most: float, promise: float = 0.0, note: str = "") -> Row:
    return Row(ours, f"{most:g} s", ours.seconds <= most and (ours.error or 0) <= promise, note=note)


def built(text: str) -> Any:
    return eval(text, vars(rs))


def danish() -> Path:
    path = ROOT.parent / "shared" / "data" / "danishClaims.csv"
    if not path.exists():
        raise Skipped(f"there is no {path}")
    return path


def known(model: str, quantity: str) -> dict[tuple[float, ...], str]:
    """The values that the tests hold, which were computed apart from the package, by their arguments."""
    files = sorted((ROOT / "tests" / "reference").glob("*.jsonl"))
    cases = (json.loads(line) for file in files for line in file.read_text("utf-8").splitlines())
    return {
        tuple(case["arguments"].values()): case["value"]
        for case in cases
        if (case.get("object"), case.get("quantity")) == (model, quantity)
    }


def pareto_ruin() -> list[str]:
    values = known(PARETO, "ruin_probability")
    return [values[u,] for u in CAPITALS]


def worst(values: Iterable[Any], truths: Iterable[Any]) -> float:
    """The largest relative error."""
    with mpmath.workdps(60):
        pairs = zip(values, truths, strict=True)
        return float(np.max([float(abs(mpmath.mpf(v) / mpmath.mpf(truth) - 1)) for v, truth in pairs]))


def sampled_error(quantity: Any, points: np.ndarray, values: np.ndarray) -> float:
    """The largest relative error at four of many points, against the reference."""
    chosen = [points.size // 300, points.size // 10, points.size // 2, -1]
    return worst(values[chosen], quantity.reference(points[chosen], digits=18))
