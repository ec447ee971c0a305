"""Grids as other providers ship them.

Each function takes an empty folder, and returns the source, options for `open_climate`, and the
right monthly rain in mm or a dict of variables. NaN there is a value that must be missing.
"""

import numpy as np
import pandas as pd
import xarray as xr

from .making import NEW_CDS, cdo, days_of, monthly, rain, save


def _mswep(folder, units):
    mm = rain("3h", mm_a_day=2)
    return save(folder / "mswep.nc", "precipitation", mm, units=units), {}, monthly(mm)


def scale_factor_one_flux(folder):
    """Float rain in kg m-2 s-1 with scale_factor = 1 (as NASA LIS writes floats). Right: x the
    month's seconds."""
    mm = rain("MS", mm_a_day=3)
    flux = mm / days_of(mm) / 86400
    attrs = {"units": "kg m-2 s-1", "scale_factor": np.float32(1), "add_offset": np.float32(0)}
    return save(folder / "flux.nc", "pr", flux, **attrs), {}, mm


def scale_factor_one_mm_per_day(folder):
    """Monthly mm/day floats with scale_factor = 1, as in NOAA PSL's CMAP. Right: 0.4 mm/day is 12
    mm."""
    mm = rain("MS", mm_a_day=0.6)
    attrs = {"units": "mm/day", "scale_factor": np.float32(1), "add_offset": np.float32(0)}
    return save(folder / "precip.nc", "precip", mm / days_of(mm), **attrs), {}, mm


def utc_offset(folder):
    """Local midnights on the 1st, with the zone in the time unit. Right: the months as written."""
    mm = rain("MS")
    days = (mm.time - mm.time[0]).values / np.timedelta64(1, "D")
    time = ("time", days, {"units": "days since 2001-01-01 00:00:00 +08:00"})
    return save(folder / "local.nc", "pre", mm.assign_coords(time=time), units="mm"), {}, mm


def end_stamps_with_lost_bounds(folder):
    """CESM months stamped on the next 1st; `bounds` names a variable that was cut. Right: a
    doubt."""
    mm = rain("MS", mm_a_day=3)
    rate = (mm / days_of(mm) / 86400e3).assign_coords(time=mm.indexes["time"].shift(1))
    rate.time.attrs["bounds"] = "time_bnds"
    attrs = {"units": "m/s", "long_name": "Total precipitation rate", "cell_methods": "time: mean"}
    return save(folder / "b.e21.cam.h0.PRECT.nc", "PRECT", rate, {"source": "CAM"}, **attrs), {}, mm


def wrf_running_total(folder):
    """WRF's RAINNC runs up from the start of the simulation. Right: differences."""
    mm = rain(mm_a_day=0.7)
    dims = ("Time", "south_north", "west_east")
    attrs = {"units": "mm", "description": "ACCUMULATED TOTAL GRID SCALE PRECIPITATION"}
    total = np.r_[np.zeros((1, 2, 3)), mm.values.cumsum(0)]
    clock = ("Time", 1440.0 * np.arange(len(total)), {"units": "minutes since 2001-01-01 00:00:00"})
    data = xr.Dataset({"RAINNC": (dims, total, attrs)}, {"XTIME": clock})
    data.assign_attrs(TITLE="OUTPUT FROM WRF V4.3 MODEL").to_netcdf(folder / "wrfout_d01.nc")
    return folder / "wrfout_d01.nc", {}, monthly(mm)


def daily_maximum_taken_as_mean(folder):
    """t2m after `cdo daymax`, with cell_methods "time: maximum". Right: it is tasmax, and not
    tas."""
    hours = rain("h")
    kelvin = 0 * hours + 293.15 + 8 * np.cos((hours.time.dt.hour - 14) * np.pi / 12)
    path = save(
        folder / "era5.nc", "t2m", kelvin, NEW_CDS, units="K", long_name="2 metre temperature"
    )
    return cdo(path, "daymax"), {}, {"tasmax": 0 * monthly(hours) + 28}


def temperature_anomaly(folder):
    """A variable `air` whose long name says anomaly. Right: not taken as temperature."""
    mm = rain("MS")
    return (
        [
            save(folder / "p.nc", "precip", mm, units="mm"),
            save(
                folder / "t.nc",
                "air",
                mm * 0 + 0.5,
                units="degC",
                long_name="Monthly Average Temperature Anomalies",
            ),
        ],
        {},
        {"tas": mm * np.nan},
    )


def rain_and_snow(folder):
    """Rainf and Snowf in one folder (WFDE5): the snow is dropped. Right: their sum."""
    mm = rain("MS")
    for name, kind in (("Rainf", "rainfall"), ("Snowf", "snowfall")):
        attrs = {
            "units": "kg m-2 s-1",
            "standard_name": f"{kind}_flux",
            "long_name": f"{kind} flux",
        }
        save(folder / f"{name}.nc", name, mm / days_of(mm) / 86400 / 2, **attrs)
    return folder, {}, mm


def valid_range(folder):
    """One month of 6553.5 mm, outside the declared valid_range. Right: missing."""
    mm = rain("MS")
    mm[0, 0, 0] = 6553.5
    return (
        save(folder / "v.nc", "precip", mm, units="mm", valid_range=[0.0, 3000.0]),
        {},
        mm.where(mm < 3000),
    )


def undeclared_999_month(folder):
    """A month that is 999.9 in every cell, where 30 mm is usual. Right: missing, as in daily
    data."""
    mm = rain("MS")
    mm[0] = 999.9
    return save(folder / "v.nc", "precip", mm, units="mm"), {}, mm.where(mm < 999)


def wrong_source_name(folder):
    """TerraClimate credits CRU among its inputs. Right: `source` is not "CRU TS" (the values are
    right)."""
    mm = rain("MS")
    header = {"title": "TerraClimate", "source": "WorldClim v2.0, CRU Ts4.0, JRA-55"}
    return save(folder / "terraclimate_ppt.nc", "ppt", mm, header, units="mm"), {}, mm


def geotiff_folder(folder):
    """A folder of chirps-v2.0.YYYY.MM.tif in mm, with -9999 undeclared. Right: months from the
    names."""
    import rasterio

    mm = rain("MS").isel(lat=slice(None, None, -1))
    grid = rasterio.Affine(0.25, 0, 49.875, 0, -0.25, 30.375)
    for month, values in zip(mm.indexes["time"], mm.values.astype("f4"), strict=True):
        name = folder / f"chirps-v2.0.{month:%Y.%m}.tif"
        with rasterio.open(name, "w", "GTiff", 3, 2, 1, "EPSG:4326", grid, "float32") as image:
            image.write(values, 1)
    return folder, {}, mm


def dekads(folder):
    """CHIRPS dekads, stamped on the 1st, 11th and 21st. Right: three add up to a month."""
    mm = rain()
    start = mm.time - (mm.time.dt.day - 1 - np.minimum((mm.time.dt.day - 1) // 10, 2) * 10).astype(
        "m8[D]"
    )
    steps = mm.groupby(start.rename("start")).sum().rename(start="time")
    return save(folder / "chirps.dekads.nc", "precip", steps, units="mm/dekad"), {}, monthly(mm)


def gpcp_time_apart(folder):
    """GPCP's monthly files: precip(lat, lon) beside time(time) of length 1. Right: one month
    each."""
    mm = rain("MS")
    for n, rate in enumerate(mm / days_of(mm)):
        data = (
            rate.drop_vars("time").assign_attrs(units="millimeters/day").to_dataset(name="precip")
        )
        data.assign_coords(time=mm.time[n : n + 1]).to_netcdf(folder / f"gpcp_{n:02}.nc")
    return folder, {}, mm


def trmm_no_time(folder):
    """TRMM 3B42 daily files carry their date only in attributes and names. Right: dated from
    BeginDate."""
    mm = rain(end="2001-01-31")
    for day in mm:
        date = str(day.time.values)[:10]
        save(
            folder / f"3B42_Daily.{date.replace('-', '')}.7.nc4",
            "precipitation",
            day.drop_vars("time"),
            {"BeginDate": date},
            units="mm",
        )
    return folder, {}, monthly(mm)


def temperature_covers_more_ground(folder):
    """Rain and temperature on the same cells, but temperature has one more row. Right: the shared
    cells."""
    mm = rain("MS")
    warm = (0 * mm + 20).reindex(lat=[30, 30.25, 30.5], fill_value=20)
    return (
        [
            save(folder / "chirps.nc", "precip", mm, units="mm/month"),
            save(folder / "chirts.nc", "tmean", warm, units="degC"),
        ],
        {},
        mm,
    )


def extremes_share_one_name(folder):
    """Daily minima and maxima in two files, both named t2m, as the CDS's daily statistics. Right:
    both read."""
    days = 0 * rain()
    for word, kelvin in (("minimum", 283.15), ("maximum", 303.15)):
        path = folder / f"2m_temperature_0_daily-{word[:3]}.nc"
        save(
            path,
            "t2m",
            days + kelvin,
            NEW_CDS,
            units="K",
            long_name="2 metre temperature",
            cell_methods=f"time: {word}",
        )
    return folder, {}, {"tasmin": monthly(days) + 10, "tasmax": monthly(days) + 30}


def guessed_bounds(folder):
    """Stamps on the 1st, with bounds guessed half-way between them (iris, cf-xarray). Right: the
    stamp's month."""
    mm = rain("MS", mm_a_day=3)
    starts = pd.date_range("2000-12-01", periods=26, freq="MS")
    middles = starts[:-1] + (starts[1:] - starts[:-1]) / 2
    data = mm.assign_attrs(units="mm").to_dataset(name="pr")
    data["time_bnds"] = (("time", "bnds"), np.c_[middles[:-1], middles[1:]])
    data.time.attrs["bounds"], data.time.encoding["units"] = "time_bnds", "hours since 2001-01-01"
    data.to_netcdf(folder / "guessed.nc")
    return folder / "guessed.nc", {}, mm


def yearly_subfolders(folder):
    """A folder with a subfolder for each year. Right: read them."""
    mm = rain("MS")
    for year in ("2001", "2002"):
        (folder / year).mkdir()
        save(folder / year / "p.nc", "precip", mm.sel(time=year), units="mm")
    return folder, {}, mm


def unit_mm_slash_3h(folder):
    """MSWEP's 3-hourly amounts in "mm/3h". Right: summed as they are."""
    return _mswep(folder, "mm/3h")


def iri_kelvin_scale(folder):
    """The IRI Data Library spells kelvin "Kelvin_scale". Right: 20 degC."""
    blank = 0 * rain("MS")
    return (
        save(folder / "iri.nc", "t2m", blank + 293.15, units="Kelvin_scale"),
        {},
        {"tas": blank + 20},
    )


def cesm_prect_with_bounds(folder):
    """CESM's total rain, whose long name lists its two parts. Right: recognised, and dated by
    bounds."""
    mm = rain("MS", mm_a_day=3)
    ends = mm.indexes["time"].shift(1)
    name = "Total (convective and large-scale) precipitation rate (liq + ice)"
    rate = (
        (mm / days_of(mm) / 86400e3)
        .assign_coords(time=ends)
        .assign_attrs(units="m/s", long_name=name)
    )
    data = rate.to_dataset(name="PRECT").assign(time_bnds=(("time", "nbnd"), np.c_[mm.time, ends]))
    data.time.attrs["bounds"], data.time.encoding["units"] = "time_bnds", "days since 2001-01-01"
    data.to_netcdf(folder / "cam.h0.nc")
    return folder / "cam.h0.nc", {}, mm


def gldas_hint(folder):
    """GLDAS has liquid rain beside the total. Right: take the total."""
    mm = rain("MS")
    flux = (mm / days_of(mm) / 86400).assign_attrs(units="kg m-2 s-1")
    liquid = (flux / 2).assign_attrs(flux.attrs, long_name="Rain precipitation rate")
    total = flux.assign_attrs(long_name="Total precipitation rate")
    xr.Dataset({"Rainf_tavg": liquid, "Rainf_f_tavg": total}).to_netcdf(folder / "gldas.nc")
    return folder / "gldas.nc", {}, mm
