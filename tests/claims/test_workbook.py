import zipfile
from datetime import date

import openpyxl
import pytest

from ruinsym.claims import read_claims
from ruinsym.errors import InputError, LimitError


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(path / "claims.xlsx")
    return path / "claims.xlsx"


def test_numbers_keep_their_value_beside_text_with_decimal_commas(tmp_path):
    rows = [
        ["Fire claims"], [], [None, "Date", "Paid"], [None, date(2020, 2, 1), 1.234],
        [None, date(2020, 3, 1), "7,5"], [None, None, "=SUM(C4:C5)"],
    ]  # fmt: skip
    claims = read_claims(workbook(tmp_path, Notes=[["Read me"]], Data=rows))
    assert (list(claims), str(claims.dates[0]), claims.left_out[0].line) == ([1.234, 7.5], "2020-02-01", 6)


def test_a_formula_gives_its_saved_value_or_an_error(tmp_path):
    path = workbook(tmp_path, Data=[["Paid"], [5], ["=A2*2"], [7]])
    with pytest.raises(InputError, match=r"line 3.*formula with no saved value"):
        read_claims(path)
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<v />", b"<v>10</v>").replace(b"<v/>", b"<v>10</v>"))
    assert list(read_claims(tmp_path / "saved.xlsx")) == [5, 10, 7]


def test_one_of_several_sheets_of_numbers_must_be_chosen(tmp_path):
    path = workbook(tmp_path, Fire=[[5], [7]], Motor=[[9], [4]])
    with pytest.raises(InputError, match="'Fire', 'Motor'"):
        read_claims(path)
    assert list(read_claims(path, sheet="motor")) == list(read_claims(path, sheet=2)) == [9, 4]


def test_a_workbook_that_unpacks_out_of_all_proportion_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * 11_000_000)
    with pytest.raises(LimitError, match="unpacked"):
        read_claims(tmp_path / "large.xlsx")


def test_a_damaged_workbook_is_an_input_error(tmp_path, write):
    with pytest.raises(InputError, match="not a sound xlsx"):
        read_claims(write(workbook(tmp_path, Data=[[5]]).read_bytes()[:900]))
