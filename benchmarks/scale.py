"""A global cube under a memory budget, and a tenth of it: python -m benchmarks.scale FOLDER."""

import argparse
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import netCDF4

from .cubes import write_daily_rain, write_global_era5
from .processes import run_python

MONTHS = 900
GRIDS = ((228, 455), (721, 1440))
OPTIONS = ("--scales", "3", "--baseline", "1991-2020", "--pack", "--no-maps")


def measure(
    folder: Path, write: Callable[[Path], None], options: Sequence[str], memory: str
) -> None:
    """Print one row of the table, and keep the run's log."""
    with tempfile.TemporaryDirectory(dir=folder) as name:
        source, out = Path(name, "input.nc"), Path(name, "out")
        write(source)
        with netCDF4.Dataset(source) as file:
            periods, rows, columns = next(x.shape for x in file.variables.values() if x.ndim == 3)
        cost = run_python(
            "-m", "gridspi", "run", source, "--out", out, "--memory", memory, *options
        )
        written = sum(path.stat().st_size for path in out.iterdir())
        print(
            f"| {rows} × {columns} × {periods} | {source.stat().st_size / 1e9:.2f} GB "
            f"| {written / 1e9:.2f} GB | {cost.seconds:.0f} s "
            f"| {cost.seconds / (rows * columns) * 1e6:.0f} µs | {cost.peak_bytes / 1e9:.2f} GB |",
            flush=True,
        )
        (folder / f"scale-{rows}x{columns}.log").write_text(cost.log)


def main() -> None:
    """Measure each grid."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="needs 50 GB free; keeps each run's log")
    parser.add_argument("--memory", default="2GB")
    parser.add_argument("--small", action="store_true", help="only the tenth")
    parser.add_argument("--daily", action="store_true", help="40 years of days instead")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as warm:
        write_global_era5(Path(warm, "era5.nc"), MONTHS, 4, 4)
        run_python("-m", "gridspi", "run", f"{warm}/era5.nc", "--out", f"{warm}/out", *OPTIONS)
    print("| Cube | Read | Written | Wall time | Per cell | Peak memory |\n" + "|---" * 6 + "|")
    if arguments.daily:
        write = partial(write_daily_rain, years=40, rows=200, columns=200, compress=True)
        measure(arguments.folder, write, ("--step", "day"), arguments.memory)
        return
    for rows, columns in GRIDS[: 1 if arguments.small else None]:
        write = partial(write_global_era5, months=MONTHS, rows=rows, columns=columns)
        measure(arguments.folder, write, OPTIONS, arguments.memory)


if __name__ == "__main__":
    main()
