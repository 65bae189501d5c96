import json
import subprocess
import sys
from pathlib import Path

import pytest

RUN = Path(__file__).parents[2] / "benchmarks" / "run.py"


@pytest.mark.skipif(sys.platform == "win32", reason="the benchmark reads processor time as Unix reports it")
def test_the_benchmark_gives_the_error_of_an_answer_beside_its_time():
    words = [sys.executable, RUN, "--only", "ready: pareto, out", "--format", "json"]
    (result,) = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)["results"]
    assert result["verdict"] in ("met", "missed")
    assert result["error"] < 1e-12
    assert {"seconds", "loops"} <= result.keys()
