"""Writing CSV that opens safely in a spreadsheet."""

from pathlib import Path

import cftime
import pandas as pd


def _as_text(cell: object) -> object:
    if isinstance(cell, cftime.datetime):
        return f"{cell.year:04d}-{cell.month:02d}-{cell.day:02d}"
    # A spreadsheet would run a cell that starts like this as a formula.
    risky = isinstance(cell, str) and cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if risky else cell


def write_csv(table: pd.DataFrame, path: Path, *, append: bool = False) -> None:
    """Write a table, with the byte-order mark that Excel needs if any of it is not ASCII."""
    texts = {name: table[name] for name in table if table[name].dtype.kind in "OU"}
    plain = all(str(cell).isascii() for column in texts.values() for cell in column.unique())
    table.assign(**{str(name): column.map(_as_text) for name, column in texts.items()}).to_csv(
        path,
        mode="a" if append else "w",
        header=not append,
        index=False,
        float_format="%.7g",
        encoding="utf-8" if plain or append else "utf-8-sig",
    )
