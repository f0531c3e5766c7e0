"""The shell program, whose results the package must match."""

import os
import subprocess
from pathlib import Path

import pytest

BINARY = os.environ.get("HOMEOLAB_BIN") or Path(__file__).parents[2] / "target/debug/homeolab"


@pytest.fixture
def shell():
    return lambda *words: subprocess.run([BINARY, *words], capture_output=True, encoding="utf-8", check=False)
