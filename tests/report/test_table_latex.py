import shutil
import subprocess
from pathlib import Path

import pytest

from ruinsym.report.table_latex import latex_lines
from ruinsym.tables.stored import Row, read_table

ROWS = read_table(Path(__file__).parents[1] / "tables" / "version_1" / "table.csv")


def test_every_digit_and_the_exponent_are_shown():
    text = "\n".join(latex_lines(ROWS)).replace(r"\,\allowbreak ", "")
    assert "$11$ & $0.334435855610$ & 12" in text
    assert rf"$1.{'0' * 24} \times 10^{{-400}}$" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_document_compiles_within_its_margins_whatever_its_text(tmp_path):
    text = r"[a] \undefined{ & 50% $x_1^2 #θ ~ 中"
    odd = [
        Row(text, {}, "a_b", {"penalty": "[y]^2 & %"}, None, 5, (), text),
        *[Row("m", {}, "q", {}, "0." + "3" * 500, 500, (text,), None)] * 20,
    ]
    (tmp_path / "t.tex").write_text("\n".join(latex_lines(ROWS + odd)), "ascii")
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "-interaction=nonstopmode", "t.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout
    assert r"Overfull \hbox" not in done.stdout
