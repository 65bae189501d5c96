"""Which column holds the amounts, and which the dates."""

import re

import numpy as np

from ruinsym.claims.dates import is_date
from ruinsym.claims.numerals import MISSING, are_years, counts_rows, is_number, read_numbers
from ruinsym.claims.table import Table
from ruinsym.errors import InputError

_YEAR = "year|yr|ay|uwy|jahr|år|année|año|ano|anno|jaar|سال|سنة|год"
_LABEL = (
    f"{_YEAR}|id|no|nr|num|number|#|№|ref|reference|code|postcode|zip|policy|row|index|age|date|month|day|"
    "week|quarter|count|phone|ردیف|شماره|کد|رقم"
)
_MONEY = "amount|amt|paid|payment|incurred|cost|size|severity|value|betrag|beløb|montant|importe|مبلغ"
_CLAIM = "claims?|loss|losses|damage|schaden|خسارت"
_OCCURRENCE = "loss|accident|occurrence|occurred|incident|event"


def _says(name: str, words: str) -> bool:
    parts = re.findall(r"[^\W\d_]+|#|№", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    return any(re.fullmatch(words, part.casefold()) for part in parts)


def _sample(table: Table, position: int) -> list[str]:
    """Filled cells from the top of a column and from its whole length, without a last row of totals."""
    column = table.cells[:, position]
    if len(column) > 3:
        column = column[:-1]
    cells = column[:300].tolist() + column[300 :: max(1, len(column) // 100)].tolist()
    return [cell for cell in cells if not MISSING.fullmatch(cell) and cell != table.names[position]]


def _holds_dates(cells: list[str]) -> bool:
    return sum(map(is_date, cells)) > 0.8 * len(cells)


def _values(cells: list[str]) -> np.ndarray:
    values = read_numbers(cells).values
    return values[~np.isnan(values)]


def _not_amounts(name: str, cells: list[str]) -> str | None:
    """What a column of numbers holds, if it cannot be money."""
    values = _values(cells)
    if _holds_dates(cells) or (_says(name, "date") and not _says(name, _MONEY)):
        return "dates"
    if _says(name, _MONEY) or np.any(values % 1) or values.size == 0:
        return None
    if are_years(values) and (_says(name, _YEAR) or not _says(name, _CLAIM)):
        return "years"
    if counts_rows(values[:300]):
        return "row numbers"
    if _says(name, _LABEL):
        return "labels or counts"
    if values.size >= 100 and np.abs(values).max() < 100 and np.unique(values).size <= 20:
        return None if _says(name, _CLAIM) else "codes"
    return None


def amount_column(table: Table) -> tuple[int, list[str]]:
    """The only column that can hold the amounts, and a note on the numbers that were passed over."""
    if len(table.names) == 1:
        return 0, []
    verdicts: dict[int, str | None] = {}
    for position, name in enumerate(table.names):
        cells = _sample(table, position)
        numbers = sum(map(is_number, cells))
        # A column that is named as money stays a candidate even if it cannot be read, so that no other
        # column is taken in its place.
        if 2 * numbers >= len(cells) > 0 or (
            _says(name, _MONEY) and any(re.search(r"\d", cell) for cell in cells)
        ):
            verdicts[position] = _not_amounts(name, cells)
    candidates = [position for position, verdict in verdicts.items() if verdict is None]
    if len(candidates) > 1:
        raise InputError(
            f"several columns may hold the amounts: {table.listed(candidates)}; choose one with column="
        )
    passed = ", ".join(f"{table.names[i]!r} ({verdict})" for i, verdict in verdicts.items() if verdict)
    if not candidates:
        raise InputError(
            f"no column looks like amounts{f', not even {passed}' if passed else ''}; "
            f"choose one of {table.listed()} with column="
        )
    return candidates[0], [f"Passed over {passed}."] if passed else []


def date_columns(table: Table, amounts: int) -> list[int]:
    """The columns that may say when a claim occurred: dates if there are any, and otherwise years."""
    samples = {i: _sample(table, i) for i in range(len(table.names)) if i != amounts}
    found = [
        i
        for i, cells in samples.items()
        # Eight digits may be a date or a claim's number.
        if _holds_dates(cells) and (not all(map(is_number, cells)) or _says(table.names[i], "date|datum"))
    ] or [
        i
        for i, cells in samples.items()
        if (_says(table.names[i], _YEAR) or not table.has_header) and are_years(_values(cells))
    ]
    found = [i for i in found if not _says(table.names[i], "birth|born|dob|built|model|inception|expiry")]
    return [i for i in found if _says(table.names[i], _OCCURRENCE)] or found
