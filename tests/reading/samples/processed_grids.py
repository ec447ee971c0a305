"""Grids that have been through CDO or xarray, and ECMWF's.

Each function takes an empty folder, and returns the source, options for `open_climate`, and the
right monthly rain in mm or a dict of variables. NaN there is a value that must be missing.
"""

import numpy as np
import xarray as xr

from .making import NEW_CDS, OLD_CDS, TP, cdo, days_of, monthly, rain, save


def _hourly_era5(folder, spacing=0.25):
    mm = rain("h", "2000-12-31 23:00", "2002-12-31 22:00", mm_a_day=3, spacing=spacing)
    stamped = mm.assign_coords(time=mm.time + np.timedelta64(1, "h"))
    path = save(folder / "era5.nc", "tp", stamped / 1000, NEW_CDS, GRIB_stepType="accum", **TP)
    return path, monthly(mm).isel(time=slice(1, -1))


def cdo_monsum_one_day_last_month(folder):
    """Daily rain that ends on the 1st, after `cdo monsum`. Right: that month is missing, never
    dry."""
    mm = rain(end="2002-12-01", mm_a_day=5)
    right = monthly(mm).where(lambda x: x.time < x.time[-1])
    return cdo(save(folder / "rr.nc", "rr", mm, units="mm"), "monsum"), {}, right[-1:]


def cdo_monsum_keeps_mm_per_day(folder):
    """Daily CHIRPS after `cdo monsum`: units stay mm/day, cell_methods says sum. Right: as it
    is."""
    mm = rain()
    return cdo(save(folder / "chirps.nc", "precip", mm, units="mm/day"), "monsum"), {}, monthly(mm)


def cdo_monsum_with_wet_months(folder):
    """`cdo monsum` of mm/day: x 30, and the few months over 310 mm are blanked as fills. Right: as
    it is."""
    mm = rain(end="2030-12-31", mm_a_day=5)
    return cdo(save(folder / "chirps.nc", "precip", mm, units="mm/day"), "monsum"), {}, monthly(mm)


def xarray_sum_keeps_mm_per_day(folder):
    """Daily CHIRPS after resample().sum(): stale mm/day and time_step = day. Right: as it is."""
    mm = rain()
    daily = xr.load_dataset(save(folder / "d.nc", "precip", mm, units="mm/day", time_step="day"))
    daily.resample(time="MS").sum().to_netcdf(folder / "chirps.nc")
    return folder / "chirps.nc", {}, monthly(mm)


def cdo_muldpm_keeps_mm_per_day(folder):
    """Monthly mm/day after `cdo muldpm`, which the history records. Right: as it is."""
    mm = rain("MS")
    return (
        cdo(save(folder / "gpcp.nc", "precip", mm / days_of(mm), units="mm/day"), "muldpm"),
        {},
        mm,
    )


def era5_monthly_times_1000_labelled_mm(folder):
    """Old-CDS monthly means x 1000, relabelled mm, are still per day. Right: x days."""
    mm = rain("MS", mm_a_day=3)
    path = save(folder / "era5.nc", "tp", mm / days_of(mm) / 1000, OLD_CDS, **TP)
    return cdo(path, "-setattribute,tp@units=mm", "-mulc,1000"), {}, mm


def era5_monthly_totals_stated_as_m(folder):
    """Earth Engine's ERA5-Land monthly sums have no unit, and the user says m. Right: x 1000."""
    mm = rain("MS", spacing=0.1)
    return (
        save(folder / "era5_land.nc", "total_precipitation_sum", mm / 1000),
        {"units": {"pr": "m"}},
        mm,
    )


def era5_hourly_cdo_monmean(folder):
    """Old-CDS hourly tp after `cdo monmean` is m an hour. Right: x 24,000 x days."""
    mm = rain("h", mm_a_day=3)
    return cdo(save(folder / "era5.nc", "tp", mm / 1000, OLD_CDS, **TP), "monmean"), {}, monthly(mm)


def era5_hourly_xarray_month_sum(folder):
    """Old-CDS hourly tp after resample(time="MS").sum() is m a month. Right: x 1000 only."""
    mm = rain("h")
    hourly = xr.load_dataset(save(folder / "h.nc", "tp", mm / 1000, OLD_CDS, **TP))
    hourly.resample(time="MS").sum().to_netcdf(folder / "era5.nc")
    return folder / "era5.nc", {}, monthly(mm)


def era5_land_hourly_cdo_daysum(folder):
    """`cdo daysum` over ERA5-Land's running totals is about 12 times the rain. Right: refuse."""
    mm = rain("h", end="2002-01-31 23:00", spacing=0.1)
    running = mm.copy(data=mm.values.reshape(-1, 24, 2, 3).cumsum(1).reshape(mm.shape))
    stamped = running.shift(time=1, fill_value=0)
    path = save(folder / "era5land.nc", "tp", stamped / 1000, NEW_CDS, GRIB_stepType="accum", **TP)
    return cdo(path, "daysum"), {}, monthly(mm)


def era5_monthly_times_1000_stale_m_desert(folder):
    """`cdo mulc,1000` with units still m, at 25 mm a year. Right: x days only."""
    mm = rain("MS", mm_a_day=0.07)
    path = save(
        folder / "era5.nc", "tp", mm / days_of(mm) / 1000, NEW_CDS, GRIB_stepType="avgad", **TP
    )
    return cdo(path, "-mulc,1000"), {}, mm


def era5_land_daily_totals_shifted(folder):
    """ERA5-Land daily totals that are already dated to their own day. Right: no shift."""
    mm = rain(spacing=0.1, mm_a_day=3)
    path = save(folder / "era5land_daily.nc", "tp", mm / 1000, cell_methods="time: sum", **TP)
    return path, {}, monthly(mm)


def era5_land_midnights_in_mm(folder):
    """ERA5-Land 00:00 values x 1000, labelled mm. Right: each belongs to the day before, as in
    m."""
    mm = rain(spacing=0.1, mm_a_day=3)
    later = mm.assign_coords(time=mm.time + np.timedelta64(1, "D"))
    return (
        save(folder / "era5land.nc", "tp", later, NEW_CDS, GRIB_stepType="accum", units="mm"),
        {},
        monthly(mm),
    )


def xarray_sum_turns_gap_into_zero(folder):
    """resample().sum() writes 0 for a month that is blank everywhere, in a wet climate. Right: a
    doubt."""
    mm = rain(mm_a_day=6)
    mm = mm.where(mm.time.dt.strftime("%Y-%m") != "2002-12")
    return (
        save(folder / "sum.nc", "rr", monthly(mm), units="mm"),
        {},
        mm.resample(time="MS").sum(min_count=1),
    )


def era5_cdo_daysum_shifttime(folder):
    """The usual recipe, `cdo daysum -shifttime,-1hour`, starts with a one-hour day. Right: daily
    totals."""
    path, right = _hourly_era5(folder)
    return cdo(path, "daysum", "-shifttime,-1hour"), {}, right


def era5_cdo_daysum_shifttime_stated(folder):
    """The same file, with the unit that the refusal advises. Right: daily totals, as they are."""
    path, _, right = era5_cdo_daysum_shifttime(folder)
    return path, {"units": {"pr": "m/step"}}, right


def xarray_mean_leaves_one_day_bounds(folder):
    """Daily CMIP after resample().mean(), which averages time_bnds too. Right: x the month's
    seconds."""
    mm = rain(mm_a_day=3)
    data = (mm / 86400).assign_attrs(units="kg m-2 s-1").to_dataset(name="pr")
    data["time_bnds"] = (("time", "bnds"), np.c_[mm.time, mm.time + np.timedelta64(1, "D")])
    data.time.attrs["bounds"], data.time.encoding["units"] = "time_bnds", "days since 2001-01-01"
    data.to_netcdf(folder / "day.nc")
    xr.load_dataset(folder / "day.nc").resample(time="MS").mean().to_netcdf(folder / "mon.nc")
    return folder / "mon.nc", {}, monthly(mm)


def era5_hourly_xarray_day_sum(folder):
    """New-CDS hourly tp after resample(time="D").sum() holds whole days. Right: x 1000, summed."""
    mm = rain("h")
    hourly = xr.load_dataset(
        save(folder / "h.nc", "tp", mm / 1000, NEW_CDS, GRIB_stepType="accum", **TP)
    )
    hourly.resample(time="D").sum().to_netcdf(folder / "era5.nc")
    return folder / "era5.nc", {}, monthly(mm)


def era_interim_12h(folder):
    """ERA-Interim's step-12 totals, twice a day, are the whole day. Right: x 1000, summed."""
    mm = rain("12h")
    later = mm.assign_coords(time=mm.time + np.timedelta64(12, "h"))
    return save(folder / "interim.nc", "tp", later / 1000, OLD_CDS, **TP), {}, monthly(mm)


def negated_pev(folder):
    """pev that its user has already made positive. Right: read it."""
    mm = rain("MS")
    return save(folder / "era5.nc", "pev", mm, OLD_CDS, units="mm/month"), {}, {"pet": mm}
