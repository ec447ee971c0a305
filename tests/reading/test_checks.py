"""Values held against their place and their own record, in files, runs and arrays."""

import datetime

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridspi
from gridspi.errors import collect_warnings
from gridspi.geography.climate_zones import usual_at

from .. import weather
from ..weather import as_era5, saved

CLIMATE = weather.climate(30, (4, 5), dry=0)
RAIN = CLIMATE[["pr"]]
QUICK = {"index": "spi", "scales": [3], "maps": False}


def scaled(factor, months=slice(None)):
    data = RAIN.copy(deep=True)
    data.pr[months] *= factor
    return data


def read(source, **options):
    with collect_warnings() as warnings:
        found = gridspi.open_climate(source, **options).compute(scheduler="synchronous")
    return found, "\n".join(warnings)


@pytest.fixture
def large(monkeypatch):
    """Treat every file as too large to be read when it is opened."""
    monkeypatch.setattr("gridspi.reading.cube._SMALL_VALUES", 0)


@pytest.mark.parametrize(
    ("lat", "lon", "rain"),
    [(30.0, 31.2, 25), (1.35, 103.8, 2200), (51.5, -0.1, 600), (62.0, 129.7, 235), (-12, -77, 13)],
    ids=["Cairo", "Singapore", "London", "Yakutsk", "Lima"],
)
def test_the_zones_hold_well_known_climates(lat, lon, rain):
    usual, is_known = usual_at(np.array([lat]), np.array([lon]))
    assert is_known
    assert usual.driest <= rain <= usual.wettest


@pytest.mark.parametrize(
    ("factor", "slip"),
    [(1 / 30, "daily means.*pr=mm/day"), (10, "tenths of a mm"), (1e-3, "metres")],
)
def test_a_level_that_the_place_rules_out_is_doubted_and_kept(factor, slip):
    with pytest.warns(gridspi.DataWarning, match=f"usual here.*{slip}"):
        found = gridspi.open_climate(scaled(factor))
    assert_allclose(found.pr, scaled(factor).pr, atol=1e-4)
    assert found.pr.doubtful_months == "1981-01 to 2010-12"
    assert "doubtful_months" not in gridspi.open_climate(scaled(factor), checks=False).pr.attrs


def test_a_large_file_is_sampled(large, tmp_path):
    assert "daily means" in read(saved(scaled(1 / 30), tmp_path / "a.nc"))[1]


def test_a_desert_may_be_nearly_rainless():
    storms = np.random.default_rng(0).random(RAIN.pr.shape) < 0.05
    sahara = RAIN.where(storms, 0).assign_coords(lat=RAIN.lat - 11, lon=RAIN.lon - 25) / 5
    assert read(sahara.assign(pr=sahara.pr.assign_attrs(units="mm")))[1] == ""


def test_fahrenheit_that_could_be_celsius():
    cold = CLIMATE.assign(tas=(CLIMATE.tas / 4 + 45).assign_attrs(units="degC"))
    assert "--units tas=degF" in read(cold)[1]


def test_a_stated_unit_wins_over_the_values():
    totals = as_era5(CLIMATE)
    totals["tp"] = (totals.tp * totals.valid_time.dt.days_in_month).assign_attrs(totals.tp.attrs)
    found, said = read(totals)
    assert "taken as m/month" in said
    assert_allclose(found.pr, CLIMATE.pr, rtol=1e-6)
    assert read(totals, units={"pr": "m/month"})[1] == ""
    for options in ({"units": {"pr": "m/day"}}, {"checks": False}):
        assert read(totals, **options)[0].pr.mean() > 25 * CLIMATE.pr.mean()


ODD_RECORDS = {
    "zero month": (scaled(0, [200]), "0 everywhere in 1997-09"),
    "zero tail": (scaled(0, slice(-12, None)), "0 everywhere in 2010-01"),
    "low years": (scaled(1 / 30, slice(-60, None)), "of its normal throughout 2006-01 to 2010-12"),
    "high year": (scaled(10, slice(120, 132)), "times its normal throughout 1991-01 to 1991-12"),
    "stub": (scaled(1 / 30, [-1]), "2010-12, as a month that lacks most of its days"),
    "three new months": (scaled(15, slice(-3, None)), "times its normal in 2010-10 to 2010-12"),
    "filler": (RAIN.where(RAIN.time != RAIN.time[7], 55.0), "one value in every cell in 1981-08"),
}


@pytest.mark.parametrize("kind", ODD_RECORDS)
def test_an_odd_record_is_doubted(kind):
    data, message = ODD_RECORDS[kind]
    assert message in read(data)[1]
    assert read(data, checks=False)[1] == ""


@pytest.mark.parametrize("kind", ODD_RECORDS)
def test_a_run_checks_all_of_a_large_record(kind, large, tmp_path):
    data, message = ODD_RECORDS[kind]
    with collect_warnings():
        result = gridspi.run(saved(data, tmp_path / "a.nc"), out=tmp_path / "out", **QUICK)
    assert message in "".join(result.warnings)
    assert result.indices.doubtful_months


@pytest.mark.parametrize("cells", [(), (2, 2), (6, 6)])
@pytest.mark.parametrize(("shape", "dry"), [(0.5, 0.4), (1, 0.1), (3, 0)])
def test_true_weather_is_not_doubted(cells, shape, dry):
    doubted = [
        seed
        for seed in range(20)
        if read(weather.rain(30, cells, shape=shape, dry=dry, seed=seed))[1]
    ]
    assert doubted == []


def test_a_month_that_is_not_over():
    months = pd.date_range(end=datetime.date.today(), periods=360, freq="MS")
    assert "not over yet" in read(RAIN.assign_coords(time=months))[1]


def test_doubts_reach_the_bulletin(tmp_path):
    with collect_warnings():
        gridspi.run(saved(scaled(1 / 30), tmp_path / "a.nc"), out=tmp_path / "out", **QUICK)
    page = gridspi.report(tmp_path / "out").read_text(encoding="utf-8")
    assert "are these daily means" in page
    assert "is in doubt" in page


@pytest.mark.parametrize(("factor", "word"), [(3, "wetter"), (1 / 4, "drier"), (1, None)])
def test_new_months_are_held_against_a_saved_fit(factor, word, tmp_path):
    first = gridspi.run(saved(RAIN, tmp_path / "all.nc"), out=tmp_path / "first", **QUICK)
    new = saved(scaled(factor).isel(time=slice(-12, None)), tmp_path / "new.nc")
    with collect_warnings() as warnings:
        gridspi.run(new, out=tmp_path / "second", fit=first.path / "fit.nc", **QUICK)
    assert [f"far {word} than the normals" in text for text in warnings] == [True] * bool(word)


@pytest.mark.parametrize("is_lazy", [False, True])
def test_an_array_whose_unit_went_stale(is_lazy):
    era5, pet = as_era5(CLIMATE), gridspi.thornthwaite(CLIMATE.tas)
    tp = era5.tp.rename(valid_time="time", latitude="lat", longitude="lon")
    rain = (tp * 1000 * tp.time.dt.days_in_month).assign_attrs(tp.attrs)
    with pytest.warns(gridspi.DataWarning, match="'units' attribute"):
        found = gridspi.spei(rain.chunk(lat=2) if is_lazy else rain, pet, 3).compute()
    if not is_lazy:
        xr.testing.assert_allclose(found, gridspi.spei(CLIMATE.pr, pet, 3), atol=1e-5)


@pytest.mark.parametrize("is_lazy", [False, True])
def test_an_array_with_a_gap_that_became_zero(is_lazy):
    rain = scaled(0, [200]).pr
    with pytest.warns(gridspi.DataWarning, match="0 everywhere in 1997-09"):
        gridspi.spi(rain.chunk(lat=2) if is_lazy else rain, 3).compute()
