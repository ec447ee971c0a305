"""One record, saved as each provider would, must read back as the same mm and °C."""

import gzip
import zipfile

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridspi

from .. import weather
from ..weather import as_era5, saved

CLIMATE = weather.climate(30, (3, 4))
DAYS = CLIMATE.time.dt.days_in_month


def rate(per_day, units, name="pr"):
    pr = (CLIMATE.pr / DAYS / per_day).drop_attrs().assign_attrs(units=units)
    return CLIMATE.drop_vars("pr").assign({name: pr})


def depth(millimetres, units, name="pr"):
    pr = (CLIMATE.pr / millimetres).assign_attrs(units=units)
    return CLIMATE.drop_vars("pr").assign({name: pr})


def heat(gain, offset, units, name="tas"):
    tas = (CLIMATE.tas * gain + offset).assign_attrs(units=units)
    return CLIMATE.drop_vars("tas").assign({name: tas})


def stamped(values, **attributes):
    return CLIMATE.assign_coords(time=("time", values, attributes))


def with_end_stamps_and_bounds():
    starts = (pd.date_range("1981", periods=361, freq="MS") - pd.Timestamp("1981")).days
    data = stamped(starts[1:], units="days since 1981-01-01", bounds="time_bnds")
    return data.assign(time_bnds=(("time", "nv"), np.transpose([starts[:-1], starts[1:]])))


def without_step_type():
    data = as_era5(CLIMATE)
    del data.tp.attrs["GRIB_stepType"]
    return data.drop_attrs(deep=False)


def with_integer_dates():
    data = as_era5(CLIMATE).rename(valid_time="date")
    return data.assign_coords(date=data.date.dt.strftime("%Y%m%d").astype(int))


def with_expver():
    data = as_era5(CLIMATE)
    final = data.valid_time < data.valid_time[-2]
    return xr.concat([data.where(~final), data.where(final)], pd.Index([5, 1], name="expver"))


def with_extremes():
    return CLIMATE.drop_vars("tas").assign(tmn=heat(1, -4, "degC").tas, tmx=heat(1, 4, "degC").tas)


def as_mean_over_days():
    data = rate(1, "mm")
    data.pr.attrs["cell_methods"] = "time: sum within days time: mean over days"
    return data


def with_opaque_names():
    data = CLIMATE.rename(pr="var1", tas="var2").copy()
    data.var1.attrs["standard_name"] = "precipitation_amount"
    data.var2.attrs["long_name"] = "Monthly air temperature"
    return data


FORMS = {
    "era5": lambda: as_era5(CLIMATE),
    "era5 without marks": without_step_type,
    "era5 integer dates": with_integer_dates,
    "era5 expver": with_expver,
    "cmip": lambda: rate(86_400, "kg m-2 s-1"),
    "ncep": lambda: rate(86_400, "Kg/m^2/s", "prate"),
    "mm s-1": lambda: rate(86_400, "mm s-1"),
    "m/s": lambda: rate(86_400_000, "m/s"),
    "mm/day": lambda: rate(1, "mm/day", "PRECTOTCORR"),
    "imerg": lambda: rate(24, "mm/hr", "precipitation").transpose("time", "lon", "lat"),
    "mean over days": as_mean_over_days,
    "cru": lambda: depth(1, "mm/month", "pre"),
    "bcsd": lambda: depth(1, "mm/m"),
    "kg m-2": lambda: depth(1, "kg m-2", "ppt"),
    "cm": lambda: depth(10, "cm", "precip"),
    "inches": lambda: depth(25.4, "inches", "prcp"),
    "degK": lambda: heat(1, 273.15, "degK", "air"),
    "fahrenheit": lambda: heat(1.8, 32, "°F", "tmean"),
    "misspelt": lambda: heat(1, 0, "degrees Celcius", "tmp"),
    "extremes": with_extremes,
    "opaque names": with_opaque_names,
    "mid-month": lambda: stamped(CLIMATE.time.values + np.timedelta64(15, "D")),
    "month's end": lambda: stamped(pd.date_range("1981", periods=360, freq="ME")),
    "bounds": with_end_stamps_and_bounds,
    "months since": lambda: stamped(np.arange(360) + 252.5, units="months since 1960-01-01"),
    "iri": lambda: stamped(np.arange(360) + 0.5, units="months since 1981-01-01", calendar="360"),
    "shuffled": lambda: CLIMATE.isel(time=np.random.default_rng(0).permutation(360)),
    "repeated month": lambda: CLIMATE.isel(time=[0, *range(360)]),
    "time last": lambda: CLIMATE.transpose("lon", "lat", "time"),
    "south first": lambda: CLIMATE.sortby("lat"),
    "one level": lambda: CLIMATE.expand_dims(height=[2.0], axis=1),
}


def assert_reads_back(source, atol=1e-4):
    found = gridspi.open_climate(source).sortby("lat", ascending=False)
    for name in ("pr", "tas"):
        assert found[name].dims == ("time", "lat", "lon")
        xr.testing.assert_allclose(found[name].compute(), CLIMATE[name], atol=atol)
    return found


def spei(data):
    return gridspi.spei(data.pr, gridspi.thornthwaite(data.tas), 3)


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_values_and_spei(form, tmp_path):
    found = assert_reads_back(saved(FORMS[form](), tmp_path / "data.nc"))
    assert_allclose(spei(found), spei(CLIMATE), atol=1e-5)


@pytest.mark.parametrize(
    ("calendar", "year"), [("360_day", 1981), ("noleap", 1981), ("proleptic_gregorian", 1501)]
)
def test_a_rate_is_multiplied_by_the_month_of_its_own_calendar(calendar, year, tmp_path):
    time = xr.date_range(str(year), periods=360, freq="MS", calendar=calendar, use_cftime=True)
    totals = CLIMATE.assign_coords(time=time)
    flux = (totals.pr / totals.time.dt.days_in_month / 86_400).assign_attrs(units="kg m-2 s-1")
    found = gridspi.open_climate(saved(totals.assign(pr=flux), tmp_path / "model.nc"))
    assert list(found.time.values) == list(time)
    assert_allclose(found.pr, CLIMATE.pr, atol=1e-4)
    assert_allclose(spei(found), spei(totals), atol=1e-5)


def test_the_cds_zip_under_any_name_with_its_two_stamps(tmp_path):
    data, path = as_era5(CLIMATE), tmp_path / "download.nc"
    rain = data[["tp"]].assign_coords(valid_time=data.valid_time + np.timedelta64(6, "h"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.write(saved(rain, tmp_path / "a.nc"), "../../avgad.nc")
        archive.write(saved(data[["t2m"]], tmp_path / "b.nc"), "avgua.nc")
        archive.writestr("licence.txt", "Terms of use")
    assert_reads_back(path)
    assert not (tmp_path.parents[1] / "avgad.nc").exists()


def test_a_file_for_each_variable_and_decade_with_its_own_packing(tmp_path):
    for name in CLIMATE:
        for decade in range(3):
            step = 0.02 + 0.005 * decade
            packing = {"dtype": "int16", "scale_factor": step, "_FillValue": -32768}
            encoding = {name: packing, "time": {"units": f"hours since {1900 + decade}-01-01"}}
            part = CLIMATE[[name]].isel(time=slice(120 * decade, 120 * decade + 120))
            saved(part, tmp_path / f"{name}_{2 - decade}.nc", encoding=encoding)
    for source in (tmp_path, str(tmp_path / "*.nc"), sorted(tmp_path.iterdir())):
        assert_reads_back(source, atol=0.016)


def test_packing_noise_around_zero_is_zero(tmp_path):
    packing = {"dtype": "int16", "scale_factor": 0.013, "add_offset": 300.005, "_FillValue": -32768}
    found = gridspi.open_climate(saved(CLIMATE, tmp_path / "a.nc", encoding={"pr": packing}))
    assert ((found.pr == 0) == (CLIMATE.pr == 0)).all()


@pytest.mark.parametrize("container", ["netcdf3", "group", "zarr", "gzip"])
def test_containers(container, tmp_path):
    path = tmp_path / "data"
    if container == "zarr":
        CLIMATE.to_zarr(path, zarr_format=2)
    elif container == "group":
        saved(CLIMATE, path, group="Grid")
    else:
        saved(CLIMATE, path, format="NETCDF3_64BIT")
    if container == "gzip":
        path.write_bytes(gzip.compress(path.read_bytes()))
    assert_reads_back(path)


def test_grib(tmp_path):
    import eccodes

    grid = {"Ni": 2, "Nj": 2, "iDirectionIncrementInDegrees": 1, "jDirectionIncrementInDegrees": 1}
    for place, lat, lon in (("First", 36, 50), ("Last", 35, 51)):
        grid[f"latitudeOf{place}GridPointInDegrees"] = lat
        grid[f"longitudeOf{place}GridPointInDegrees"] = lon
    with (tmp_path / "era5.grib").open("wb") as file:
        for month in (1, 2, 3):
            for parameter, value in ((228, 0.002), (167, 280.0 + month)):
                message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib1")
                keys = {"paramId": parameter, "dataDate": 20200001 + 100 * month, "dataTime": 0}
                eccodes.codes_set_key_vals(message, grid | keys)
                eccodes.codes_set_values(message, [value] * 4)
                eccodes.codes_write(message, file)
    found = gridspi.open_climate(tmp_path / "era5.grib").isel(lat=0, lon=0)
    assert_allclose(found.pr, [62, 58, 62], rtol=1e-4)
    assert_allclose(found.tas, [7.85, 8.85, 9.85], atol=1e-3)
    assert [path.name for path in tmp_path.iterdir()] == ["era5.grib"]


@pytest.mark.parametrize(
    ("stored", "expected"),
    [([0, 1, 358, 359], [-2, -1, 0, 1]), ([-180, -179, 178, 179], [178, 179, 180, 181])],
)
def test_a_region_across_a_seam_comes_in_one_piece(stored, expected, tmp_path):
    found = gridspi.open_climate(saved(CLIMATE.assign_coords(lon=stored), tmp_path / "a.nc"))
    assert list(found.lon) == expected
    assert_allclose(found.pr, CLIMATE.pr[:, :, [2, 3, 0, 1]], atol=1e-4)


def test_a_projected_grid_keeps_its_mapping_and_gets_latitudes(tmp_path):
    found = gridspi.open_climate(saved(weather.projected(CLIMATE), tmp_path / "a.nc"))
    assert found.lat.sel(x=0, y=0) == pytest.approx(33)
    assert found.lon.sel(x=0, y=0) == pytest.approx(53)
    index = spei(found)
    assert index[index.grid_mapping].grid_mapping_name == "lambert_conformal_conic"
    assert_allclose(found.pr, CLIMATE.pr, atol=1e-4)


def test_ensemble_members_are_kept(tmp_path):
    members = xr.concat([CLIMATE, CLIMATE * 2], pd.Index([0, 1], name="number"))
    found = gridspi.open_climate(saved(members, tmp_path / "a.nc"))
    assert found.pr.dims == ("time", "number", "lat", "lon")
    assert_allclose(found.pr.sel(number=1), 2 * CLIMATE.pr, atol=1e-4)


def test_crus_pet_is_per_day_and_era5s_is_negative(tmp_path):
    cru = CLIMATE.assign(pet=xr.full_like(CLIMATE.pr, 3).assign_attrs(units="mm/day"))
    era5 = as_era5(CLIMATE)
    era5["pev"] = xr.full_like(era5.tp, -0.003).assign_attrs(long_name="Potential evaporation")
    for name, data in (("cru.nc", cru), ("era5.nc", era5)):
        assert_allclose(gridspi.open_climate(saved(data, tmp_path / name)).pet[:, 0, 0], 3 * DAYS)


def test_preliminary_months_are_named(tmp_path):
    found = gridspi.open_climate(saved(with_expver(), tmp_path / "a.nc"))
    assert found.pr.preliminary_months == "2010-11 to 2010-12"


def test_a_missing_month_is_a_gap(tmp_path):
    with pytest.warns(gridspi.DataWarning, match="1981-06"):
        found = gridspi.open_climate(saved(CLIMATE.drop_isel(time=5), tmp_path / "a.nc"))
    assert found.pr[5].isnull().all()
    assert_allclose(found.pr[6:], CLIMATE.pr[6:], atol=1e-4)


@pytest.mark.parametrize("fill", [-9999, 1e20])
def test_an_undeclared_fill_value_is_missing(fill, tmp_path):
    data = CLIMATE.where(CLIMATE.lat != 36, fill)
    with pytest.warns(gridspi.DataWarning, match="impossible values"):
        found = gridspi.open_climate(saved(data, tmp_path / "a.nc")).compute()
    xr.testing.assert_allclose(found, CLIMATE.where(CLIMATE.lat != 36), atol=1e-4)


def test_only_a_record_with_the_fault_warns_of_a_false_drought(tmp_path):
    data = weather.climate(35, start="1991-01")
    assert (
        "doubtful_months"
        not in gridspi.open_climate(saved(as_era5(data), tmp_path / "sound.nc")).pr.attrs
    )
    data.pr.loc["2022-09":"2024-02"] *= 0.4
    with pytest.warns(gridspi.DataWarning, match="false drought"):
        gridspi.open_climate(saved(as_era5(data), tmp_path / "faulty.nc"))


def test_names_and_units_can_be_overridden(tmp_path):
    path = saved(rate(1, "unknown", "x7").assign(pr=CLIMATE.pr * 2), tmp_path / "a.nc")
    found = gridspi.open_climate(path, variables={"pr": "x7", "tas": None}, units={"pr": "mm/day"})
    assert list(found) == ["pr"]
    assert_allclose(found.pr, CLIMATE.pr, atol=1e-4)


def test_opening_is_lazy_and_leaves_the_files_attributes_behind(tmp_path):
    path = saved(as_era5(CLIMATE), tmp_path / "a.nc")
    with dask.config.set(scheduler=pytest.fail):
        found = gridspi.open_climate(path)
    assert found.pr.chunks
    assert not any(key.startswith("GRIB") for key in [*found.attrs, *found.pr.attrs])
