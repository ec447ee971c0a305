"""Generated inputs for the benchmarks."""

from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import xarray as xr

FIRST_YEAR = 1950


def _month(rng: np.random.Generator, month: int, lat: np.ndarray, columns: int) -> list[np.ndarray]:
    """Rain in mm, rainless in 0 to 20% of months by column, and temperature in °C."""
    size, season = (len(lat), columns), np.cos(2 * np.pi * month / 12)
    rain = rng.standard_gamma(np.linspace(0.8, 6, len(lat))[:, None], size) * (15 + 8 * season)
    rain[rng.random(size) < np.linspace(-0.1, 0.2, columns)] = 0
    warmth = 27 - 0.4 * np.abs(lat) - lat / 6 * season
    return [rain, warmth[:, None] + rng.normal(0, 1.5, size)]


def climate(months: int, rows: int, columns: int) -> xr.Dataset:
    """A float32 cube in memory, in mm and °C."""
    rng, lat = np.random.default_rng(0), np.linspace(50, 20, rows)
    pr, tas = np.stack([_month(rng, n, lat, columns) for n in range(months)], 1, dtype=np.float32)
    time = pd.date_range(str(FIRST_YEAR), periods=months, freq="MS")
    dims = ("time", "lat", "lon")
    return xr.Dataset(
        {"pr": (dims, pr, {"units": "mm"}), "tas": (dims, tas, {"units": "degC"})},
        {"time": time, "lat": lat, "lon": 0.25 * np.arange(columns)},
    )


def daily_rain(days: int, rows: int, columns: int, calendar: str) -> xr.Dataset:
    """A float32 cube in memory, with three days in four dry."""
    amounts = 5 * np.random.default_rng(0).standard_exponential((days, rows, columns), np.float32)
    time = xr.date_range(str(FIRST_YEAR), periods=days, calendar=calendar)
    return xr.Dataset(
        {"pr": (("time", "lat", "lon"), np.maximum(amounts - 7, 0), {"units": "mm/day"})},
        {"time": time, "lat": np.linspace(50, 20, rows), "lon": 0.25 * np.arange(columns)},
    )


def daily_weather(days: int, rows: int, columns: int) -> xr.Dataset:
    """Penman-Monteith's inputs, as float32 in memory."""
    rng, like = np.random.default_rng(0), daily_rain(days, rows, columns, "standard").pr
    ranges = {
        "tasmin": (0, 12, "degC"),
        "tasmax": (14, 30, "degC"),
        "hursmin": (25, 60, "%"),
        "hursmax": (65, 100, "%"),
        "sfcWind": (0.5, 6, "m s-1"),
        "rsds": (60, 220, "W m-2"),
    }
    variables = {
        name: (like.dims, rng.uniform(low, high, like.shape).astype(np.float32), {"units": units})
        for name, (low, high, units) in ranges.items()
    }
    return xr.Dataset({"pr": like, **variables})


def write_global_era5(path: Path, months: int, rows: int, columns: int) -> None:
    """A global file in ERA5's units, compressed with a month to a chunk."""
    rng, lat = np.random.default_rng(0), np.linspace(90, -90, rows)
    time = pd.date_range(str(FIRST_YEAR), periods=months, freq="MS")
    axes = {"valid_time": time, "latitude": lat, "longitude": np.arange(columns) * 360 / columns}
    xr.Dataset(coords=axes).to_netcdf(path)
    with netCDF4.Dataset(path, "a") as file:
        storage = {"zlib": True, "complevel": 1, "chunksizes": (1, rows, columns)}
        tp, t2m = (file.createVariable(n, "f4", tuple(axes), **storage) for n in ("tp", "t2m"))
        tp.units, t2m.units = "m", "K"
        for month, days in enumerate(time.days_in_month):
            rain, celsius = _month(rng, month, lat, columns)
            tp[month], t2m[month] = rain / 1000 / days, celsius + 273.15


def write_daily_rain(path: Path, years: int, rows: int, columns: int, *, compress: bool) -> None:
    """Days of rain, three in four of them dry. If it is compressed, a day is a chunk."""
    rng = np.random.default_rng(0)
    time = pd.date_range(str(FIRST_YEAR), f"{FIRST_YEAR + years - 1}-12-31")
    lat = ("lat", np.linspace(50, 20, rows), {"units": "degrees_north"})
    lon = ("lon", 0.25 * np.arange(columns), {"units": "degrees_east"})
    xr.Dataset(coords={"time": time, "lat": lat, "lon": lon}).to_netcdf(path)
    with netCDF4.Dataset(path, "a") as file:
        storage = {"zlib": True, "complevel": 1, "chunksizes": (1, rows, columns)}
        pr = file.createVariable("pr", "f4", ("time", "lat", "lon"), **storage if compress else {})
        pr.units = "mm/day"
        for day in range(len(time)):
            amounts = 5 * rng.standard_exponential((rows, columns), np.float32)
            pr[day] = np.maximum(amounts - 7, 0)


def forecast_for(cube: xr.Dataset) -> xr.Dataset:
    """A seasonal forecast of 51 members on whole degrees, with 24 years of 25 as its hindcasts."""
    last = pd.Timestamp(cube.time.values[-1]).to_period("M")
    starts = pd.PeriodIndex([last + 1 - 12 * years for years in (*range(32, 8, -1), 0)])
    coords = {"number": np.arange(51), "forecast_reference_time": starts.to_timestamp()}
    coords["forecastMonth"] = np.arange(1, 4)
    for name in ("lat", "lon"):
        coords[name] = np.arange(np.floor(cube[name].min()), np.ceil(cube[name].max()) + 1)
    shape = tuple(map(len, coords.values()))
    rates = np.random.default_rng(0).standard_gamma(4, shape, np.float32) * np.float32(5e-9)
    rates[25:, :-1] = np.nan
    return xr.Dataset({"tprate": (list(coords), rates, {"units": "m s-1"})}, coords)
