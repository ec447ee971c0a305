"""Chunks that gridspi inflates itself, against HDF5's own reading."""

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import gridspi
from gridspi.reading.files.deflated_chunks import inflate_in_threads

from .. import weather

SHAPE = (7, 70, 90)


def written(path, dtype="f4", steps=SHAPE[0], **storage):
    with netCDF4.Dataset(path, "w") as file:
        for dim, size in zip("tyx", (None, *SHAPE[1:]), strict=True):
            file.createDimension(dim, size)
        file.createVariable("t", "i4", "t")[:] = range(SHAPE[0])
        options = {"zlib": True, "chunksizes": (2, 40, 50)} | storage
        variable = file.createVariable("v", dtype, tuple("tyx"), **options)
        variable[:steps] = np.random.default_rng(0).gamma(2, 50, (steps, *SHAPE[1:]))
    return path


@pytest.mark.parametrize(
    ("storage", "is_usual"),
    [
        ({}, True),
        ({"shuffle": False}, True),
        ({"dtype": "i2", "chunksizes": (1, 70, 90)}, True),
        ({"dtype": "f8"}, True),
        ({"dtype": ">f4", "endian": "big"}, False),
        ({"fletcher32": True}, False),
        ({"steps": 3}, False),
    ],
)
def test_any_window_of_any_storage(tmp_path, monkeypatch, storage, is_usual):
    path = written(tmp_path / "a.nc", **storage)
    expected = xr.load_dataset(path, decode_cf=False).v
    with xr.open_dataset(path, decode_cf=False, cache=False) as dataset:
        inflate_in_threads(dataset, path)
        # NetCDF-C 4.9 itself misreads strides past the end of what was written.
        if "steps" not in storage:
            assert_array_equal(dataset.v[[5, 1], ::3], expected[[5, 1], ::3])
        if is_usual:
            monkeypatch.setattr("xarray.backends.netCDF4_.NetCDF4ArrayWrapper._getitem", None)
        rng = np.random.default_rng(1)
        for _ in range(20):
            window = tuple(slice(*np.sort(rng.choice(n + 1, 2, replace=False))) for n in SHAPE)
            assert_array_equal(dataset.v[window], expected[window])


def test_a_damaged_chunk_is_an_error(tmp_path):
    storage = {"pr": {"zlib": True, "chunksizes": (1, 50, 50)}}
    path = weather.saved(weather.climate(3, (50, 50))[["pr"]], tmp_path / "a.nc", encoding=storage)
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 0xFF
    path.write_bytes(content)
    with pytest.raises(gridspi.InputError, match="damaged"):
        gridspi.open_climate(path).load()
