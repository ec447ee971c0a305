"""The floor of a run: python -m benchmarks.bare_copy IN RESULT OUT.

It reads the input, and writes as many bytes as the result's folder has.
"""

import sys
from pathlib import Path

import netCDF4


def main(source: str, result: str, out: str) -> None:
    """Write the rain over and over."""
    with netCDF4.Dataset(source) as file:
        file.set_auto_maskandscale(False)
        rain, _ = file["pr"][:], file["tas"][:]
    size = sum(path.stat().st_size for path in Path(result).glob("*.nc"))
    with netCDF4.Dataset(Path(out, "copy.nc"), "w") as file:
        file.set_fill_off()
        file.createDimension("value", size // rain.itemsize)
        variable = file.createVariable("copies", rain.dtype, "value")
        variable.set_auto_maskandscale(False)
        for start in range(0, variable.size, rain.size):
            variable[start : start + rain.size] = rain.ravel()[: variable.size - start]


if __name__ == "__main__":
    main(*sys.argv[1:])
