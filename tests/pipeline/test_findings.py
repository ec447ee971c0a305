"""The analyses that a run can switch on, against the functions that make them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import gridspi

from .. import weather

EVERYTHING = (
    *("--uncertainty", "--resamples", "50", "--goodness-of-fit", "--recovery", "2"),
    *("--events", "dry,wet", "--event-rule", "mckee", "--areas", "--trends"),
    *(
        "--compare",
        "1981-1995,2001-2015",
        "--scales",
        "6",
        "--analyse",
        "spi_6",
        "--country",
        "Iran",
    ),
)


def test_every_finding_on_a_grid(cli, climate):
    data = climate.isel(lat=slice(1, None)).copy(deep=True)
    data.pr[:, :2] *= np.linspace(1.5, 0.5, 420)[:, None, None]
    said = cli("run", weather.saved(data, "in.nc"), "--out", "out", *EVERYTHING).err
    assert "standardised index" not in said
    index, balance = gridspi.spi(data.pr, 6), data.pr - gridspi.thornthwaite(data.tas)
    latest = {"at": "2015-12", "resamples": 50}
    annual = index.resample(time="YS").mean(skipna=False)
    expected = {
        ("uncertainty", "spi_6_{}"): gridspi.bootstrap(data.pr, 6, **latest),
        ("uncertainty", "spei_6_{}"): gridspi.bootstrap(
            balance, 6, distribution="log-logistic", **latest
        ),
        ("fit", "spi_6_{}"): gridspi.goodness_of_fit(data.pr, gridspi.fit(data.pr, 6)),
        ("recovery", "{}_2"): gridspi.recovery(data.pr, horizon=2),
        ("event_statistics", "spi_6_wet_{}"): gridspi.event_statistics(
            index, rule="mckee", kind="wet"
        ),
        ("trends", "spi_6_{}"): gridspi.trend(index, fdr=0.1),
        ("change", "spi_6_{}"): gridspi.compare_periods(annual, (1981, 1995), (2001, 2015)),
    }
    for (file, pattern), found in expected.items():
        stored = xr.load_dataset(f"out/{file}.nc")
        for name, values in found.items():
            assert_allclose(stored[pattern.format(name)].squeeze(), values.squeeze(), 1e-4, 1e-5)
    assert 0 < xr.load_dataset("out/trends.nc").spi_6_significant.mean() < 1
    events = pd.read_csv("out/events.csv").query("kind == 'dry'")
    assert_allclose(events.severity, gridspi.events(index, rule="mckee").severity, rtol=1e-6)
    areas = pd.read_csv("out/areas.csv").query("region == 'Iran'")
    assert_allclose(areas["mean"], gridspi.area_statistics(index, "Iran")["mean"], atol=1e-6)
    drawn = {path.stem for path in Path("out/maps").iterdir()}
    assert drawn >= {"spi_6_width", "spi_6_ks_pvalue", "required_2", "spi_6_slope", "spi_6_area"}
    cli("run", "--config", "out/run.toml", "--overwrite", "--no-maps", "--no-trends")
    assert not [*Path("out").glob("trends*"), *Path("out/maps").iterdir()]


@pytest.mark.parametrize("stations", [(), (2,)])
def test_every_finding_on_stations_with_solar_hijri_months(cli, stations):
    table = weather.rain(35, stations, start="1981-01").round(1).to_dataframe().reset_index()
    table["time"] = [f"{t.year - 621}/{t.month:02d}" for t in table.time]
    table.assign(lat=35, lon=51 + table.get("cell", 0)).rename(columns={"cell": "station"}).to_csv(
        "in.csv", index=False
    )
    options = [text.replace("1981-1995,2001-2015", "1360-1374,1380-1394") for text in EVERYTHING]
    cli("run", "in.csv", "--out", "out", *options, "--at", "all", "--no-maps")
    count = max(stations, default=1)
    assert len(pd.read_csv("out/uncertainty.csv")) == 420 * count
    assert list(pd.read_csv("out/recovery.csv").solar_hijri) == ["1394/12"] * count
    assert len(pd.read_csv("out/trends.csv")) == count
    assert pd.read_csv("out/events.csv").start_solar_hijri.str.fullmatch(r"13\d\d/\d\d").all()
    cli("report", "out", "--language", "fa")
    assert "اسفند ۱۳۹۴" in Path("out/bulletin-fa.html").read_text(encoding="utf-8")


def test_recovery_in_a_monthly_update(cli, climate):
    options = ("--scales", "1", "--index", "jdi", "--no-maps", "--recovery", "3")
    cli("run", weather.saved(climate, "a.nc"), "--out", "full", "--baseline", "1981-2010", *options)
    recent = weather.saved(climate.isel(time=slice(-12, None)), "b.nc")
    cli("run", recent, "--out", "update", "--fit", "full/fit.nc", *options)
    xr.testing.assert_equal(*(xr.load_dataset(f"{out}/recovery.nc") for out in ("full", "update")))


def test_the_floods_command(cli):
    days, rng = pd.date_range("1981", "2010-12-31"), np.random.default_rng(0)
    rain = pd.Series(rng.gamma(0.3, 10, len(days)), days)
    table = pd.DataFrame({"prcp": rain, "tmean": 10.0, "flow": rain.ewm(span=9).mean()})
    table.to_csv("basin.csv", index_label="date")
    said = cli("floods", "basin.csv", "--discharge", "flow", "--lat", 45, "--out", "out").out
    assert "spei_12" in said
    scores = pd.read_csv("out/floods.csv").set_index(["index", "threshold"]).loc["spi_1", 1.0]
    floods = table.flow.resample("MS").max() >= scores.flood_level
    alarms = pd.read_csv("out/indices.csv").spi_1.values >= 1
    assert (scores.hits, scores.false_alarms) == ((floods & alarms).sum(), (~floods & alarms).sum())
    assert scores.pod > 0.5
    assert Path("out/maps/floods_2y.png").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--uncertainty", "--level", "95"], "between 0 and 1"),
        (["--uncertainty", "--resamples", "5"], "resamples 5"),
        (["--uncertainty", "--at", "2050-01"], "not in the record"),
        (["--uncertainty", "--fit", "fit.nc"], "without --fit"),
        (["--recovery", "13"], "1 to 12"),
        (["--areas"], "need a region"),
        (["--trends", "--analyse", "spi_5"], "choose from spi_1"),
        (["--compare", "1950-1970,1981-2000"], "not inside the record"),
        (["--discharge", "tp"], "basin's table"),
    ],
)
def test_mistakes(cli, era5, options, message):
    assert message in cli("run", era5, "--out", "out", *options, status=2).err
    assert not Path("out").exists()
