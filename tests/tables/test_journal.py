import pytest

from ruinsym.errors import InputError
from ruinsym.tables import journal as module
from ruinsym.tables.journal import journal
from ruinsym.tables.stored import Row

ROWS = [Row("Constant(value=2)", {}, "moment", {"k": str(k)}, str(2**k), 1, ("m",), None) for k in (1, 2, 3)]


def reopened(path, *more):
    with journal(path) as (rows, keep):
        for row in more:
            keep(row)
        return list(rows.values())


def test_a_journal_cut_at_any_byte_keeps_its_whole_lines_and_can_go_on(tmp_path):
    reopened(path := tmp_path / "j", *ROWS[:2])
    whole = path.read_bytes()
    for size in range(len(whole) + 1):
        path.write_bytes(whole[:size])
        assert reopened(path, ROWS[2]) == ROWS[: max(0, whole[:size].count(b"\n") - 1)]
        assert reopened(path)[-1] == ROWS[2]


def test_a_line_with_a_changed_digit_is_passed_over(tmp_path):
    reopened(path := tmp_path / "j", *ROWS)
    path.write_bytes(path.read_bytes().replace(b'"value": "4"', b'"value": "5"'))
    assert reopened(path) == [ROWS[0], ROWS[2]]


def test_the_rows_of_another_release_are_passed_over(tmp_path, monkeypatch):
    reopened(path := tmp_path / "j", *ROWS)
    monkeypatch.setattr(module, "version", lambda name: "99.0")
    assert reopened(path) == []


def test_another_file_of_that_name_is_left_alone(tmp_path):
    (path := tmp_path / "j").write_text("Dear diary")
    with pytest.raises(InputError, match="in the way"):
        reopened(path)
    assert path.read_text() == "Dear diary"
