"""Store each notebook with fresh outputs, so that it can be read without running it."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

FOLDER = Path(__file__).parents[1] / "notebooks"

if __name__ == "__main__":
    for path in sorted(FOLDER.glob("*.ipynb")):
        notebook = nbformat.read(path, 4)
        resources = {"metadata": {"path": FOLDER}}
        NotebookClient(notebook, resources=resources, record_timing=False).execute()
        nbformat.write(notebook, path)
