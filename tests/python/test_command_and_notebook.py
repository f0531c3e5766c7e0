"""The `homeolab` command of the wheel, and the example notebook."""

import subprocess
import sys
from pathlib import Path

import homeolab
import nbformat
import pytest
from nbclient import NotebookClient


@pytest.mark.parametrize("words", [["run", "lab=loop&w=0.8"], ["run", "lab=loop&w=x"], ["--version"]])
def test_the_command_is_the_shell_program(shell, words):
    ours = subprocess.run([sys.executable, "-m", "homeolab", *words], capture_output=True, encoding="utf-8")
    theirs = shell(*words)
    assert (ours.returncode, ours.stdout, ours.stderr) == (theirs.returncode, theirs.stdout, theirs.stderr)


def test_a_widget_without_the_site_says_how_to_get_it(monkeypatch, tmp_path):
    monkeypatch.setenv("HOMEOLAB_DIST", str(tmp_path))
    with pytest.raises(FileNotFoundError, match="cargo xtask package"):
        homeolab.widget("loop")


def test_the_example_notebook_runs(tmp_path):
    notebook = nbformat.read(Path(__file__).parents[2] / "examples/brian2-to-stability-map.ipynb", 4)
    NotebookClient(notebook, timeout=300).execute(cwd=tmp_path)
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("<img" in data.get("text/html", "") for data in shown) == 2
    assert "application/vnd.jupyter.widget-view+json" in shown[-1]
