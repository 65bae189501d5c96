"""Checking a user's formula against a quantity."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ruinsym.proof.compare import compare
from ruinsym.proof.parser import parse_formula
from ruinsym.proof.verdict import Verdict

if TYPE_CHECKING:
    from ruinsym.problems.quantity import Quantity


def check(quantity: Quantity, formula: Any, arguments: dict[str, Any], let: Any, timeout: float) -> Verdict:
    truth = quantity.exact(**arguments)
    return compare(parse_formula(formula, {symbol.name: symbol for symbol in truth.free_symbols}), truth)
