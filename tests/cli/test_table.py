import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from decimal import Context, Decimal

import pytest

import ruinsym as rs
from ruinsym.cli.main import main
from ruinsym.proof.worker import abandon_calls

QUICK = """version = 1
digits = 25
[[grid]]
models = ["CramerLundberg(Exponential(rate=1), loading={theta})"]
parameters = { theta = [0.25, 1] }
quantities = ["ruin_probability", "adjustment_coefficient"]
u = "0:20:5"
"""
FAILING = """[[grid]]
models = ["CramerLundberg(Pareto(4, 3), loading=0.1)"]
quantities = ["adjustment_coefficient"]
"""
# This one cell takes far longer than any test waits.
SLOW = """[[grid]]
models = ["CramerLundberg(Pareto(4.5, 3), loading=0.1)"]
quantities = ["ruin_probability"]
u = 10
digits = 400
"""
LAST = """[[grid]]
models = ["Constant(2)"]
quantities = ["moment"]
k = 3
digits = 1
"""


@pytest.fixture
def table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(specification, *words):
        (tmp_path / "spec.toml").write_text(specification)
        return main(["table", "spec.toml", *words])

    return run


def wait_for_rows(journal, count):
    deadline = time.monotonic() + 120
    while not (journal.exists() and journal.read_bytes().count(b"\n") > count):
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_the_table_holds_the_digits_of_the_closed_form(table, tmp_path):
    assert table(QUICK, "--output", "t.jsonl") == 0
    exact = [Context(50).multiply(Context(50).exp(Decimal(-n)), Decimal("0.8")) for n in range(5)]
    found = [Decimal(row.value) for row in rs.read_table("t.jsonl")[:6]]
    assert found == [*map(Context(25).plus, exact), Decimal("0.2")]
    assert sorted(os.listdir(tmp_path)) == ["spec.toml", "t.jsonl"]


def test_the_example_runs(table, capsys):
    assert main(["table", "--example"]) == 0
    assert table(capsys.readouterr().out) == 0
    assert capsys.readouterr().out.count("\n1,") == 2 * 7 + 2 * 2


@pytest.mark.parametrize(
    ("suffix", "form", "mark"),
    [
        ("csv", "csv", "format_version,model"),
        ("jsonl", "jsonl", '{"format_version": 1'),
        ("tex", "latex", r"\begin{longtable}"),
        ("py", "pytest", "import pytest"),
        ("R", "testthat", "testthat::"),
    ],
)
def test_the_suffix_and_the_option_choose_the_same_format(table, tmp_path, capsys, suffix, form, mark):
    assert table(QUICK, "--output", f"t.{suffix}") == table(QUICK, "--format", form) == 0
    assert mark in (printed := capsys.readouterr().out)
    assert (tmp_path / f"t.{suffix}").read_bytes() == printed.encode()


def test_processes_and_a_cluster_give_the_same_bytes(table, tmp_path):
    distributed = pytest.importorskip("distributed")
    assert table(QUICK + FAILING, "--output", "one.csv") == 3
    assert table(QUICK + FAILING, "--output", "two.csv", "--jobs", "2") == 3
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=False,
        host="127.0.0.1",
        protocol="tcp",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=str(tmp_path),
    ) as cluster:
        assert table(QUICK + FAILING, "--output", "dask.csv", "--scheduler", cluster.scheduler_address) == 3
        assert cluster.scheduler.n_tasks >= 13
    assert len({(tmp_path / f"{name}.csv").read_bytes() for name in ("one", "two", "dask")}) == 1


def test_a_scheduler_that_does_not_answer_is_bad_input(table, tmp_path, capsys):
    pytest.importorskip("distributed")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
    assert table(QUICK, "--output", "t.csv", "--scheduler", address) == 2
    assert f"no Dask scheduler answers at {address}" in capsys.readouterr().err
    assert os.listdir(tmp_path) == ["spec.toml"]


def test_a_failing_cell_is_reported_and_is_the_only_one_tried_again(table, capsys):
    assert table(QUICK + FAILING + LAST, "--output", "t.csv") == 3
    assert "failed: adjustment_coefficient(delta=0) of CramerLundberg(Pareto" in capsys.readouterr().err
    assert [row.value is None for row in rs.read_table("t.csv")] == [False] * 12 + [True, False]
    assert table(QUICK + FAILING + LAST, "--output", "t.csv") == 3
    assert "resuming: 13 of 14" in capsys.readouterr().err


def test_a_changed_specification_takes_only_the_rows_that_it_still_asks_for(table, tmp_path, capsys):
    table(QUICK + FAILING + LAST, "--output", "t.csv")
    changed = QUICK.replace("[0.25, 1]", "[2, 0.25]") + LAST.replace("digits = 1", "digits = 2")
    assert table(changed, "--output", "t.csv") == table(changed, "--output", "fresh.csv") == 0
    assert "resuming: 6 of 13" in capsys.readouterr().err
    assert (tmp_path / "t.csv").read_bytes() == (tmp_path / "fresh.csv").read_bytes()


def test_a_cell_past_the_time_limit_fails_alone(table):
    assert table("version = 1\n" + SLOW + LAST, "--output", "t.csv", "--timeout", "1") == 3
    slow, last = rs.read_table("t.csv")
    assert (slow.error, last.value) == ("the time limit of 1 s was reached", "8")


def test_a_cell_whose_process_dies_fails_alone(table, tmp_path):
    def kill():
        wait_for_rows(tmp_path / "t.csv.journal", 12)
        time.sleep(0.3)
        abandon_calls()

    (killer := threading.Thread(target=kill)).start()
    assert table(QUICK + SLOW + LAST, "--output", "t.csv") == 3
    killer.join()
    rows = rs.read_table("t.csv")
    assert [row.error for row in rows if row.error] == ["the worker process ended before it had an answer"]
    assert rows[-1].value == "8"


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_an_interrupted_run_leaves_the_output_alone_and_is_taken_up(table, tmp_path, capsys, name, status):
    (tmp_path / "spec.toml").write_text(QUICK + SLOW)
    (tmp_path / "t.csv").write_text("old")
    # A shell's background job inherits an ignored SIGINT.
    program = (
        "import signal as s; s.signal(s.SIGINT, s.default_int_handler); from ruinsym.cli.main import main"
    )
    command = [sys.executable, "-c", f"{program}; exit(main())", "table", "spec.toml", "--output", "t.csv"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_for_rows(tmp_path / "t.csv.journal", 12)
            process.send_signal(getattr(signal, name))
            # The worker shares this pipe, so its end shows that no process is left.
            said = process.communicate(timeout=30)[1]
        finally:
            with suppress(OSError):
                process.kill()
    assert (process.returncode, (tmp_path / "t.csv").read_text()) == (status, "old")
    assert "Traceback" not in said
    assert table(QUICK + LAST, "--output", "t.csv") == table(QUICK + LAST, "--output", "fresh.csv") == 0
    assert "resuming: 12 of 13" in capsys.readouterr().err
    assert (tmp_path / "t.csv").read_bytes() == (tmp_path / "fresh.csv").read_bytes()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--example", "either a specification or --example"),
        ("--output t.xlsx", "names no format"),
        ("--output missing/t.csv", "no folder"),
        ("--output .", "is a folder"),
        ("--output spec.toml --format csv", "is the specification"),
        ("--jobs 0", "at least 1"),
        ("--jobs 100000", "past the limit"),
        ("--jobs 2 --scheduler=", "either --jobs or --scheduler"),
        ("--timeout 0", "positive"),
        ("--tolerance 0.1", "pytest and testthat"),
        ("--format pytest --tolerance nan", "between 0 and 1"),
    ],
)
def test_options_that_cannot_be_met_are_refused_before_any_work(table, tmp_path, capsys, words, cause):
    assert table(QUICK + SLOW, *words.split()) == 2
    assert cause in capsys.readouterr().err
    assert os.listdir(tmp_path) == ["spec.toml"]
