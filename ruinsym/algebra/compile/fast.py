"""A formula as a float64 function."""

from typing import Any

import numpy as np
from mpmath import mp

from ruinsym.algebra.compile.checked import evaluate
from ruinsym.numeric.estimate import EPSILON, Estimate


def compile_fast(expr: Any, variables: Any) -> Any:
    def at(*point: float) -> float:
        return float(evaluate(expr, dict(zip(variables, map(float, point), strict=True)), 17))

    def run(*args: Any) -> Estimate:
        arrays = [a.value if isinstance(a, Estimate) else a for a in args]
        with np.errstate(all="ignore"):
            return Estimate(np.vectorize(at, otypes=[float])(*arrays), EPSILON)

    return run


def compile_logarithm(expr: Any, variable: Any) -> Any:
    return np.vectorize(lambda x: float(mp.log(evaluate(expr, {variable: float(x)}, 17))), otypes=[float])
