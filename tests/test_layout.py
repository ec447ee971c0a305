"""Imports run one way, as the data does, and each idea lives in one place."""

import ast
import importlib.util
import inspect
from pathlib import Path

import pytest

import gridspi
from gridspi.indices.catalogue import INDICES

ROOT = Path(gridspi.__file__).parent
ROOMS = [
    *("kernels", "periods", "geography", "reading", "indices", "analysis"),
    *("results", "fetching", "maps", "bulletin", "pipeline", "cli"),
]
# They give the public names, wherever those live.
FACADES = {"plot.py"}


def nodes_of(path):
    return ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def imports_of(path):
    package = ".".join(path.relative_to(ROOT.parent).parts[:-1])
    for node in nodes_of(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def rooms_used_by(paths):
    names = (name for path in paths for name in imports_of(path) if name.startswith("gridspi."))
    return {name.split(".")[1] for name in names} & set(ROOMS)


def files_with(is_wanted, rooms):
    paths = (path for room in rooms for path in (ROOT / room).rglob("*.py"))
    return {p.relative_to(ROOT).as_posix() for p in paths if any(map(is_wanted, nodes_of(p)))}


def test_every_room_is_known_and_has_its_tests():
    assert {path.parent.name for path in ROOT.glob("*/__init__.py")} == set(ROOMS)
    assert [room for room in ROOMS if not list(Path(__file__).parent.glob(f"{room}/test_*"))] == []


@pytest.mark.parametrize("room", ROOMS)
def test_a_room_imports_only_from_those_before_it(room):
    assert rooms_used_by((ROOT / room).rglob("*.py")) <= set(ROOMS[: ROOMS.index(room) + 1])


def test_the_shared_modules_import_no_room():
    assert not rooms_used_by(path for path in ROOT.glob("[a-z]*.py") if path.name not in FACADES)


def test_kernels_know_neither_xarray_nor_the_rest():
    names = {name for path in (ROOT / "kernels").rglob("*.py") for name in imports_of(path)}
    foreign = (name for name in names if not name.startswith("gridspi.kernels"))
    assert not [name for name in foreign if name.startswith(("gridspi", "xarray", "dask"))]


def test_only_the_step_and_what_is_monthly_by_definition_count_to_12():
    def counts_to_12(node):
        if not isinstance(node, ast.BinOp) or isinstance(node.op, ast.Add | ast.Sub):
            return False
        return any(getattr(side, "value", None) == 12 for side in (node.left, node.right))

    # The demo makes up ERA5's monthly means, and Stirling's series has a twelfth in it.
    allowed = {
        "pipeline/demo.py",
        "kernels/vectors/special_functions.py",
        "kernels/fitting/likelihoods.py",
    }
    assert files_with(counts_to_12, set(ROOMS) - {"periods"}) <= allowed


def test_no_room_after_the_indices_compares_an_index_by_its_name():
    def names_an_index(node):
        texts = (getattr(x, "value", None) for x in ast.walk(node))
        keys = (text.split("_")[0] for text in texts if isinstance(text, str))
        return isinstance(node, ast.Compare) and any(key in INDICES for key in keys)

    assert not files_with(names_an_index, ROOMS[ROOMS.index("analysis") :])


@pytest.mark.parametrize("module", [gridspi, gridspi.plot])
def test_every_public_function_has_an_example(module):
    functions = filter(inspect.isfunction, (getattr(module, name) for name in module.__all__))
    assert [function for function in functions if ">>> " not in function.__doc__] == []
