"""Seeded weather for the tests, and files that hold it."""

import numpy as np
import pandas as pd
import xarray as xr


def monthly(values, start="1981-01", units="mm", name=None):
    """An array over time and, for each further axis, "cell" or "lat" and "lon"."""
    values = np.asarray(values)
    coords = {"time": pd.date_range(start, periods=len(values), freq="MS", unit="us")}
    if values.ndim == 3:
        coords["lat"] = 36.0 - 0.5 * np.arange(values.shape[1])
        coords["lon"] = 50.0 + 0.5 * np.arange(values.shape[2])
    dims = ["time", *[(), ("cell",), ("lat", "lon")][values.ndim - 1]]
    return xr.DataArray(values, coords, dims, name=name, attrs={"units": units})


def _season(months, cells):
    return np.cos(2 * np.pi * np.arange(months) / 12).reshape(-1, *(1 for _ in cells))


def rain(years=35, cells=(), *, shape=2.0, dry=0.0, seed=0, start="1981-01"):
    rng = np.random.default_rng(seed)
    size = (12 * years, *cells)
    values = rng.gamma(shape, 1 / np.asarray(shape), size) * (50 + 30 * _season(size[0], cells))
    return monthly(np.where(rng.random(size) < dry, 0.0, values), start, name="pr")


def temperature(years=35, cells=(), *, mean=15.0, seed=1, start="1981-01"):
    noise = np.random.default_rng(seed).normal(0, 1.5, (12 * years, *cells))
    return monthly(mean - 10 * _season(12 * years, cells) + noise, start, "degC", "tas")


def climate(years=35, cells=(3, 4), *, dry=0.05, seed=0, start="1981-01"):
    pr = rain(years, cells, dry=dry, seed=seed, start=start)
    return xr.Dataset({"pr": pr, "tas": temperature(years, cells, seed=seed + 1, start=start)})


def as_era5(data):
    """Monthly means as the Climate Data Store writes them: metres a day, and kelvin."""
    marks = {"GRIB_centre": "ecmf"}
    tp = (data.pr / 1000 / data.time.dt.days_in_month).drop_attrs()
    t2m = (data.tas + 273.15).drop_attrs()
    variables = {
        "tp": tp.assign_attrs(units="m", long_name="Total precipitation", GRIB_stepType="avgad"),
        "t2m": t2m.assign_attrs(units="K", long_name="2 metre temperature"),
    }
    names = {"time": "valid_time", "lat": "latitude", "lon": "longitude"}
    return xr.Dataset(variables, attrs=marks).rename(names)


def saved(data, path, **options):
    data.to_netcdf(path, **options)
    return path


def projected(data):
    """The same cells, 50 km apart on a Lambert grid over Iran, with no latitudes."""
    mapping = {
        "grid_mapping_name": "lambert_conformal_conic",
        "standard_parallel": [30.0, 36.0],
        "longitude_of_central_meridian": 53.0,
        "latitude_of_projection_origin": 33.0,
    }
    axes = {
        axis: (axis, 50.0 * np.arange(data.sizes[dim]), {"units": "km"})
        for axis, dim in (("y", "lat"), ("x", "lon"))
    }
    data = data.rename(lat="y", lon="x").assign_coords(axes)
    marked = {name: x.assign_attrs(grid_mapping="lambert") for name, x in data.items()}
    return xr.Dataset(marked | {"lambert": ((), 0, mapping)})


def days(years=31, cells=(), *, calendar="standard", seed=0, start=1990):
    """Daily rain, on two days in five, and temperatures."""
    rng = np.random.default_rng(seed)
    time = xr.date_range(str(start), str(start + years), calendar=calendar, inclusive="left")
    size = (len(time), *cells)
    season = np.cos(2 * np.pi * np.arange(len(time)) / 365.25).reshape(-1, *(1 for _ in cells))
    pr = rng.gamma(0.8, 6 + 3 * season, size) * (rng.random(size) < 0.4)
    tas = 15 - 10 * season + rng.normal(0, 3, size)
    variables = {"pr": (pr, "mm/day"), "tasmin": (tas - 5, "degC"), "tasmax": (tas + 5, "degC")}
    like = monthly(np.zeros((1, *cells))).isel(time=0, drop=True)
    return xr.Dataset(
        {name: (("time", *like.dims), x, {"units": unit}) for name, (x, unit) in variables.items()},
        {"time": time, **like.coords},
    )


def seasonal_forecast(pr, month, *, years=None, skill=0.7, bias=0.6, members=25, seed=0):
    """As the CDS writes one: rain on whole degrees, which knows a share `skill` of each anomaly."""
    rng = np.random.default_rng(seed)
    lat = np.arange(np.ceil(pr.lat.max()), np.floor(pr.lat.min()) - 0.5, -1)
    lon = np.arange(np.floor(pr.lon.min()), np.ceil(pr.lon.max()) + 0.5)
    coarse = pr.sel(lat=lat, lon=lon, method="nearest").transpose("time", "lat", "lon")
    observed = dict(zip(pd.DatetimeIndex(pr.time).to_period("M"), coarse.values, strict=True))
    years = years or range(pr.time.dt.year.min().item() + 1, max(observed).year + 2)
    starts = [pd.Period(f"{year}-{month}", "M") for year in years]
    rates = np.empty((members, len(starts), 6, len(lat), len(lon)), np.float32)
    for place, start in enumerate(starts):
        for lead in range(6):
            target = start + lead
            alike = np.array([x for when, x in observed.items() if when.month == target.month])
            drawn = alike[rng.integers(len(alike), size=members + 1)]
            amounts = skill * observed.get(target, drawn[0]) + (1 - skill) * drawn[1:]
            rates[:, place, lead] = bias * amounts / 1000 / (86400 * target.days_in_month)
    coords = {
        "number": np.arange(members),
        "forecast_reference_time": pd.PeriodIndex(starts).to_timestamp(),
        "forecastMonth": np.arange(1, 7),
        "latitude": lat,
        "longitude": lon,
    }
    attributes = {"units": "m s**-1", "GRIB_system": 51}
    return xr.Dataset(
        {"tprate": (list(coords), rates, attributes)}, coords, {"GRIB_centre": "ecmf"}
    )
