"""The whole run as a climate-indices script on dask: python -m benchmarks.peer_run IN OUT."""

import sys

import numpy as np
import xarray as xr

from . import peers

SCALES = (1, 3, 6, 12)
NAMES = ["pet", *(f"{kind}_{scale}" for kind in ("spi", "spei") for scale in SCALES)]


def _indices(block: xr.Dataset) -> xr.Dataset:
    pr = block.pr.values
    pet = peers.climate_indices_pet(block.tas.values, block.lat.values)
    results = [pet, *(peers.climate_indices_spi(pr, scale) for scale in SCALES)]
    results += [peers.climate_indices_spei(pr, pet, scale) for scale in SCALES]
    arrays = (block.pr.copy(data=result.astype(np.float32)) for result in results)
    return xr.Dataset(dict(zip(NAMES, arrays, strict=True)))


def main(source: str, target: str) -> None:
    """Write float32 with no compression, as gridspi does by default."""
    climate = xr.open_dataset(source, chunks={"time": -1, "lat": 8, "lon": -1})
    template = xr.Dataset(dict.fromkeys(NAMES, climate.pr))
    xr.map_blocks(_indices, climate, template=template).to_netcdf(target)


if __name__ == "__main__":
    main(*sys.argv[1:])
