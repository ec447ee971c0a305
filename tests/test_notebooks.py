"""The notebooks are stored with their outputs, and still run."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook(path):
    notebook = nbformat.read(path, 4)
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        assert cell.execution_count
        assert "gridspi.plot." not in cell.source or "image/png" in cell.outputs[-1].data
    NotebookClient(notebook, resources={"metadata": {"path": FOLDER}}).execute()
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        assert not [output for output in cell.outputs if output.get("name") == "stderr"]
        if "gridspi.plot." in cell.source:
            assert "image/png" in cell.outputs[-1].data
