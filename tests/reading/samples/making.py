"""Seeded rain on six cells in Iran, and ways to save and process it."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import xarray as xr


def rain(freq="D", start="2001-01-01", end="2002-12-31 23:00", mm_a_day=1.0, spacing=0.25):
    """Seeded rain in mm a step, on 2 x 3 cells."""
    time = pd.date_range(start, end, freq=freq)
    days = (
        time.days_in_month.values
        if freq == "MS"
        else pd.Timedelta("1" * freq.isalpha() + freq) / pd.Timedelta("1D")
    )
    shape = 3.0 if freq == "MS" else 0.4
    draws = np.random.default_rng(1).gamma(shape, mm_a_day / shape, (len(time), 2, 3))
    coords = {
        "time": time,
        "lat": ("lat", 30 + spacing * np.arange(2), {"units": "degrees_north"}),
        "lon": ("lon", 50 + spacing * np.arange(3), {"units": "degrees_east"}),
    }
    return xr.DataArray(draws * np.reshape(days, (-1, 1, 1)), coords, ("time", "lat", "lon"))


def monthly(steps):
    return steps.resample(time="MS").sum()


def days_of(values):
    return values.time.dt.days_in_month


def save(path, name, values, header=None, **attrs):
    data = values.astype("f4").drop_attrs(deep=False).assign_attrs(attrs).to_dataset(name=name)
    data.assign_attrs(header or {}).to_netcdf(path)
    return path


def cdo(path, *operators):
    if shutil.which("cdo") is None:
        pytest.skip("cdo is not installed")
    out = path.with_name("cdo_" + path.name)
    subprocess.run(["cdo", "-s", *operators, path.name, out.name], check=True, cwd=path.parent)
    return out


OLD_CDS = {"history": "2022-03-01 GMT by grib_to_netcdf-2.24.2: grib_to_netcdf -o out.nc in.grib"}
NEW_CDS = {"GRIB_centre": "ecmf", "history": "GRIB to CDM+CF via cfgrib-0.9.14"}
TP = {"units": "m", "long_name": "Total precipitation"}
