from pathlib import Path

import pytest


@pytest.fixture
def real():
    def path(name):
        found = Path(__file__).parents[3] / "shared" / "data" / name
        if not found.exists():
            pytest.skip(f"{name} is absent")
        return found

    return path


@pytest.fixture
def write(tmp_path):
    def file(content, encoding="utf-8", name="claims.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return file
