import csv
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ruinsym as rs
from ruinsym.tables.specification import read_specification
from ruinsym.tables.stored import Row, csv_lines, json_line
from ruinsym.tables.values import row_of

FROZEN = Path(__file__).parent / "version_1"
TEXT = st.text("'\"=+-@ ,;\n\r\u2028aθ1", min_size=1)


@pytest.mark.parametrize("name", ["table.csv", "table.jsonl"])
def test_a_table_of_version_1_still_opens(name):
    rows = rs.read_table(FROZEN / name)
    assert len(rows) == 16
    assert rows[2] == Row(
        "CramerLundberg(Exponential(rate=1), intensity=1, loading=0.1)",
        {"theta": "0.1"},
        "ruin_probability",
        {"u": "11"},
        "0.334435855610",  # 1/(1.1e)
        12,
        ("repeated squaring", "residues"),
        None,
    )
    assert (rows[0].arguments, rows[11].value, rows[-1].value) == ({"u": "-1"}, "inf", None)
    assert rows[-1].error


def test_a_specification_of_version_1_still_gives_its_values():
    def stated(row):
        return row.parameters, row.quantity, row.arguments, row.digits, row.value

    now = map(row_of, read_specification(FROZEN / "specification.toml").cells)
    assert list(map(stated, now)) == list(map(stated, rs.read_table(FROZEN / "table.csv")))


@pytest.mark.parametrize("name", ["table.csv", "table.jsonl"])
def test_a_byte_order_mark_and_crlf_change_nothing(name, tmp_path):
    (tmp_path / "t").write_bytes(
        ("\r\n".join((FROZEN / name).read_text("utf-8").splitlines())).encode("utf-8-sig")
    )
    assert rs.read_table(tmp_path / "t") == rs.read_table(FROZEN / "table.jsonl")


@given(TEXT, TEXT, TEXT)
def test_any_text_comes_back_and_is_no_formula_to_a_spreadsheet(tmp_path_factory, model, penalty, error):
    path = tmp_path_factory.getbasetemp() / "text"
    rows = [Row(model, {"a": "-1/3"}, "q", {"penalty": penalty}, None, 5, (), error)]
    rows.append(replace(rows[0], parameters={}, value="-1.5e-7", methods=("a", "b"), error=None))
    for lines in (map(json_line, rows), csv_lines(rows)):
        path.write_bytes("\n".join(lines).encode())
        assert rs.read_table(path) == rows
    with path.open(newline="", encoding="utf-8") as file:
        signed = {cell for line in csv.reader(file) for cell in line if cell.lstrip()[:1] in tuple("=+-@")}
    assert signed <= {"-1.5e-7", "-1", "-11", "-111"}


@pytest.mark.parametrize(
    ("name", "damage", "cause"),
    [
        ("table.csv", lambda text: text.replace("\n1,", "\n2,"), "row 1: .*upgrade"),
        ("table.jsonl", lambda text: text.replace('version": 1', 'version": 2'), "row 1: .*upgrade"),
        ("table.csv", lambda text: text.replace("format_version", "v"), "not a table"),
        ("table.jsonl", lambda text: text.replace("format_version", "v"), "no format_version"),
        ("table.csv", lambda text: text[: text.index("0.3344") + 6], "row 3: .*cells"),
        ("table.jsonl", lambda text: text[:-9], "row 16: .*JSON"),
        ("table.csv", lambda text: text.replace("0.3344", "0.33x4"), "row 3: .*number"),
        ("table.jsonl", lambda text: text.replace('"digits"', '"figures"'), "missing"),
        ("table.csv", lambda text: text.splitlines()[0], "no rows"),
    ],
)
def test_a_damaged_or_newer_table_is_refused(name, damage, cause, tmp_path):
    (tmp_path / name).write_text(damage((FROZEN / name).read_text("utf-8")), "utf-8")
    with pytest.raises(rs.InputError, match=cause):
        rs.read_table(tmp_path / name)
