import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from ruinsym.report import table_tests
from ruinsym.tables.stored import Row, read_table

TEXT = "\"'); stop(\"ran\") # \\ θ\n{x} `a` '''"
ROWS = [
    *read_table(Path(__file__).parents[1] / "tables" / "version_1" / "table.csv"),
    Row(TEXT, {"lambda": "2"}, "letters", {"penalty": "1"}, str(len(TEXT) + 3), 9, (TEXT,), None),
    Row(TEXT, {}, "letters", {}, None, 9, (), TEXT),
]
PYTHON = """
import math
def ruin_probability(model, theta, u): return 1 if u < 0 else math.exp(-theta * u / (1 + theta)) / (1 + theta)
def adjustment_coefficient(model, theta, delta): return theta / (1 + theta) * {factor}
def moment(model, k): return [1, {infinity}][k - 1]
def survival(model, x): return (1 + x) ** -2 {more}
def letters(model, penalty, **named): return len(model + penalty) + named["lambda"]
"""
R = """
ruin_probability <- function(model, theta, u) if (u < 0) 1 else exp(-theta * u / (1 + theta)) / (1 + theta)
adjustment_coefficient <- function(model, theta, delta) theta / (1 + theta) * {factor}
moment <- function(model, k) c(1, {infinity})[k]
survival <- function(model, x) (1 + x)^-2 {more}
letters <- function(model, penalty, lambda) nchar(model) + is.character(penalty) + lambda
"""


def output(command, folder, **environment):
    done = subprocess.run(
        command, cwd=folder, env=os.environ | environment, capture_output=True, text=True, timeout=120
    )
    return done.stdout + done.stderr


# The wrong functions miss two values by 1e-8, one infinity, and three values by NaN.
@pytest.mark.parametrize(
    ("factor", "infinity", "more", "summary"),
    [(1, "math.inf", "", "16 passed, 2 skipped"), (1 + 1e-8, 1e308, "* math.nan", "6 failed, 10 passed")],
)
def test_pytest_passes_a_right_function_and_fails_a_wrong_one(tmp_path, factor, infinity, more, summary):
    (tmp_path / "candidate.py").write_text(PYTHON.format(factor=factor, infinity=infinity, more=more))
    (tmp_path / "test_t.py").write_text("\n".join(table_tests.pytest_lines(ROWS, {"penalty"}, 1e-9)), "ascii")
    command = [sys.executable, "-m", "pytest", "-q", "--tb=no"]
    assert summary in output(command, tmp_path, PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_testthat_passes_a_right_function_and_fails_a_wrong_one(tmp_path):
    (tmp_path / "right.R").write_text(R.format(factor=1, infinity="Inf", more=""))
    (tmp_path / "wrong.R").write_text(R.format(factor=1 + 1e-8, infinity=1e308, more="* NaN"))
    (tmp_path / "test-t.R").write_text(
        "\n".join(table_tests.testthat_lines(ROWS, {"penalty"}, 1e-9)), "ascii"
    )
    script = """if (!requireNamespace("testthat")) cat("absent") else for (name in c("right.R", "wrong.R")) {
        Sys.setenv(RUINSYM_CANDIDATE = name)
        found <- as.data.frame(testthat::test_file("test-t.R", reporter = "silent"))
        cat(colSums(found[c("passed", "failed", "skipped", "error")]), "; ") }"""
    printed = output(["Rscript", "-e", script], tmp_path)
    if "absent" in printed:
        pytest.skip("needs testthat")
    assert "16 0 2 0 ; 10 6 2 0 ;" in printed
