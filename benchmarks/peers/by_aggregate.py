"""Prints the processor seconds of one piece of work in the package aggregate, and then its values."""

import sys
import time

import numpy as np
from aggregate import build  # type: ignore[import-not-found]


def tail(program: str, x: np.ndarray, step: float) -> np.ndarray:
    """By FFT on 2¹⁶ points. The lattice's tail at a point is the true one half a step further on."""
    table = build(program, log2=16, bs=step, normalize=False, padding=2).density_df
    return np.interp(x, table.loss + step / 2, 1 - table.p_total.cumsum())


def pareto() -> np.ndarray:
    return tail("agg Loss 10 claims sev 3 * lomax 3 geometric", np.array([10, 100, 1000]), 1 / 64)


def compound() -> np.ndarray:
    return tail("agg Total 100 claims sev lognorm 2 poisson", np.linspace(0, 5853.1, 1000), 1 / 8)[-1:]


if __name__ == "__main__":
    start = time.process_time()
    values = {"pareto": pareto, "compound": compound}[sys.argv[1]]()
    print(time.process_time() - start, *values)
