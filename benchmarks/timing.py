"""Processor time and memory: of a call, of a call in a fresh process, and of a whole command."""

import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")

# Some kernels count processor time in ticks of a few milliseconds, so a short call is repeated for this long.
_BATCH_SECONDS = 0.1


class Timed(NamedTuple):
    """Processor seconds, and the largest relative error of the answer where it is a number."""

    seconds: float
    error: float | None = None


class Finished(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def _clock() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def once(work: Callable[[], T]) -> tuple[float, T]:
    start = _clock()
    answer = work()
    return _clock() - start, answer


def warm(*works: Callable[[], Any]) -> list[float]:
    """The seconds of one call of each, after a first: the best of five batches, taken in turns."""

    def batch(work: Callable[[], Any]) -> float:
        start, calls = _clock(), 0
        while (spent := _clock() - start) < _BATCH_SECONDS:
            work()
            calls += 1
        return spent / calls

    # Once glibc has freed a large block it keeps its pages, as in any long run. Until then, fetching
    # fresh ones makes a plain NumPy formula several times slower, which would flatter the ratios.
    bytearray(32_000_000)
    for work in works:
        work()
    rounds = [[batch(work) for work in works] for _ in range(5)]
    return [min(times) for times in zip(*rounds, strict=True)]


def allocated(work: Callable[[], Any]) -> float:
    """The most megabytes that Python and NumPy hold for the work at any one time."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def fresh(function: Callable[..., T], *arguments: Any) -> T:
    """The result of a call in a new interpreter, which has imported the package and computed nothing."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def command(*words: object) -> Finished:
    """A whole process with its children. The memory is that of the largest of them."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        process = subprocess.Popen(list(map(str, words)), stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise RuntimeError(f"exit status {process.returncode}: {errors.read()[-300:].strip()}")
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        return Finished(usage.ru_utime + usage.ru_stime, megabytes, output.read())


def ruinsym(*words: object) -> Finished:
    return command(sys.executable, "-m", "ruinsym", *words)
