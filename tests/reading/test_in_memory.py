"""What is in memory is read as its file would be."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gridspi


@pytest.mark.parametrize("chunks", [None, {"valid_time": 50}])
def test_a_dataset(era5, chunks):
    with xr.open_dataset(era5, chunks=chunks) as opened:
        xr.testing.assert_allclose(gridspi.open_climate(opened), gridspi.open_climate(era5))


def test_arrays_with_and_without_a_name(climate):
    read = gridspi.open_climate(
        [climate.pr.rename(None), (climate.tas + 273.15).assign_attrs(units="K")]
    )
    for name in ("pr", "tas"):
        np.testing.assert_allclose(read[name], climate[name], atol=1e-4)


@pytest.mark.parametrize("indexed", [False, True])
def test_a_frame_of_days(indexed):
    days = pd.date_range("1990-01-01", "1991-12-31")
    frame = pd.DataFrame({"date": days, "precip_mm": 2.0, "tmean_c": 11.0})
    read = gridspi.open_climate(frame.set_index("date") if indexed else frame, lat=35)
    np.testing.assert_allclose(read.pr, 2 * read.time.dt.days_in_month)
    np.testing.assert_allclose(read.tas, 11)
    assert read.lat == 35


def test_what_it_gave_reads_again_unchanged(era5):
    once = gridspi.open_climate(era5)
    xr.testing.assert_allclose(gridspi.open_climate(once), once)
