"""The cases in reference/, whose values were computed apart from the package."""

import json
from functools import cache
from pathlib import Path

import mpmath
import pytest

import ruinsym


def cases(name, every=1):
    lines = (Path(__file__).parent / "reference" / f"{name}.jsonl").read_text().splitlines()
    rows = list(enumerate(map(json.loads, lines), start=1))
    return [pytest.param(row, id=f"{line}-{row['quantity']}") for line, row in rows[::every]]


@cache
def built(text):
    return eval(text, vars(ruinsym))


def relative_error(value, truth):
    with mpmath.workdps(120):
        return float(abs(mpmath.mpf(value) / mpmath.mpf(truth) - 1))


def assert_fast(case):
    value = getattr(built(case["object"]), case["quantity"])(**case["arguments"])
    assert relative_error(value, case["value"]) <= case["tolerance"]


def assert_reference(case):
    digits = case["digits"]
    value = getattr(built(case["object"]), case["quantity"]).reference(**case["arguments"], digits=digits)
    assert relative_error(value, case["value"]) <= 10.0 ** (1 - digits)
