"""How often the reader's checks doubt true rain, and how often they catch a wrong unit.

python -m benchmarks.doubts FILE...

Each file is cut into small pieces, which are harder to judge than the whole.
"""

import sys
from pathlib import Path

import numpy as np

import gridspi
from gridspi.errors import collect_warnings

PIECES = 100
SLIPS = {"As it is": 1, "× 30": 30, "÷ 30": 1 / 30, "× 10": 10, "÷ 25.4": 1 / 25.4}


def pieces_of(rain, rng):
    """Each station, or squares of 1, 4 or 16 cells that end in any month."""
    if "station" in rain.dims:
        return [rain.isel(station=[place]) for place in range(rain.sizes["station"])]
    pieces = []
    while len(pieces) < PIECES:
        side = rng.choice([1, 2, 4])
        row, column = (rng.integers(size - side) for size in rain.shape[1:])
        piece = rain[: len(rain) - rng.integers(120), row : row + side, column : column + side]
        if piece.notnull().any():
            pieces.append(piece)
    return pieces


def is_doubted(rain):
    with collect_warnings() as warnings:
        try:
            gridspi.open_climate(rain.drop_attrs(deep=False).assign_attrs(units="mm"))
        except gridspi.InputError:
            return True
    return bool(warnings)


def main(paths):
    print("| File | Pieces |", " | ".join(SLIPS), "|\n|---|--:|" + "--:|" * len(SLIPS))
    for path in paths:
        pieces = pieces_of(gridspi.open_climate(path).pr.compute(), np.random.default_rng(0))
        shares = (np.mean([is_doubted(x * factor) for x in pieces]) for factor in SLIPS.values())
        print(f"| {Path(path).name} | {len(pieces)} |", " | ".join(f"{x:.0%}" for x in shares), "|")


if __name__ == "__main__":
    main(sys.argv[1:])
