"""Random draws, of amounts and of counts alike."""

import math
from collections.abc import Callable

import numpy as np

from ruinsym import limits
from ruinsym.errors import InputError
from ruinsym.problems import parameters

Seed = int | np.random.Generator | None


def random_generator(seed: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number that is not negative, not {seed!r}") from None


def sampled(
    draw: Callable[[np.random.Generator, int], np.ndarray], size: int | tuple[int, ...], seed: Seed
) -> np.ndarray:
    """An array of the shape `size`, from a function that makes a row of draws."""
    shape = [parameters.integer("size", n) for n in (size if isinstance(size, tuple) else [size])]
    limits.POINTS.enforce(math.prod(shape))
    return draw(random_generator(seed), math.prod(shape)).reshape(shape)
