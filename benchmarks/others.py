"""The same work in other packages. Each script in peers/ prints its seconds, and then its values."""

import os
import shutil
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import rows
from budgets import compound_tail
from ratios import pareto_from_cold
from rows import Case, Row, Skipped, built, worst
from timing import Timed, command, fresh, once

_PEERS = Path(__file__).parent / "peers"


def _words(peer: str) -> list[object]:
    if peer == "actuar":
        program, probe, script = "Rscript", ("-e", "library(actuar)"), "actuar.R"
    else:
        program = os.environ.get("AGGREGATE_PYTHON", sys.executable)
        probe, script = ("-c", "import importlib.metadata as m; m.version('aggregate')"), "by_aggregate.py"
    if shutil.which(program) is None:
        raise Skipped(f"{program} is not installed")
    try:
        command(program, *probe)
    except RuntimeError:
        raise Skipped(f"{peer} is not installed") from None
    return [program, _PEERS / script]


def _theirs(peer: str, work: str, truths: Sequence[Any]) -> Timed:
    seconds, *values = map(float, command(*_words(peer), work).output.splitlines()[-1].split())
    return Timed(seconds, worst(values, truths))


def _pareto(peer: str) -> Row:
    theirs = _theirs(peer, "pareto", rows.pareto_ruin())
    return Row(pareto_from_cold(), peer, baseline=theirs)


def _compound(peer: str) -> Row:
    theirs = _theirs(peer, "compound", list(rows.known(rows.COMPOUND, "survival").values()))
    return Row(fresh(compound_tail), peer, baseline=theirs)


def _mixed_from_cold(truth: float) -> Timed:
    u = np.linspace(0, 100, 1_000_000)
    seconds, values = once(lambda: built(rows.MIXED).ruin_probability(u))
    return Timed(seconds, worst(values[-1:], [truth]))


def _mixed(peer: str) -> Row:
    truth = 24 / 35 * np.exp(-100)
    theirs = _theirs(peer, "mixed", [truth])
    return Row(fresh(_mixed_from_cold, truth), peer, baseline=theirs)


CASES: dict[str, Case] = {
    "actuar: mixed ψ, 10⁶ points, from cold": partial(_mixed, "actuar"),
    **{f"{peer}: Pareto ψ at 10, 100 and 1000": partial(_pareto, peer) for peer in ("actuar", "aggregate")},
    **{f"{peer}: tail of 100 lognormal claims": partial(_compound, peer) for peer in ("actuar", "aggregate")},
}
