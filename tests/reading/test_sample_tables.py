"""Each sample table gives its right values, without a warning."""

import shlex

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gridspi
from gridspi.reading.interpretation.auxiliaries import AUXILIARIES

from .samples import home_made_tables, provider_tables
from .samples.writing import DAYS, MONTHS, NAMES, TOTALS, rain_on, write

SAMPLES = vars(home_made_tables) | vars(provider_tables)
BY_MONTH = 10.0 * np.arange(1, 13)
MONTHLY = {"pr": np.tile(BY_MONTH, 2)}
DAILY = {"pr": np.full(12, 38.1)}
EXTREMES = {"tasmin": 5, "tasmax": 15, "tas": 10}
THREE_YEARS = {"pr": np.tile(BY_MONTH, 3)}


def stations(*offsets):
    return {"pr": MONTHLY["pr"][:, None] + offsets}


def daily_without(*months):
    return {"pr": np.where(np.isin(range(1, 13), months), np.nan, 38.1)}


# Every variable that is read, and any coordinates. "start" is 2001-01-01 unless it is given.
RIGHT = {
    "power_monthly_sum_and_rate": MONTHLY | {"lat": 35.5},
    "note_mentions_tenth_mm": MONTHLY,
    "legend_mentions_mm_per_day": MONTHLY,
    "power_hourly_mm_per_hour": {"pr": [74.4, 67.2]},
    "noaa_inches_fahrenheit": DAILY | {"tasmin": 5, "tasmax": 20, "tas": 12.5},
    "noaa_inches_rain_only": DAILY,
    "ghcn_daily_tenths": DAILY | {"lat": 35},
    "months_in_inches": {"pr": 50.8},
    "earth_engine_chart_daily_metres": DAILY,
    "water_year_reversed_span": THREE_YEARS | {"start": "1991-09-23"},
    "water_year_long": THREE_YEARS | {"start": "1991-09-23"},
    "station_named_rainham": stations(0, 1, 2) | {"station": ["Dover", "Rainham", "Margate"]},
    "file_named_damavand": {"pr": np.tile(0.4 * BY_MONTH, 3), "start": "1991-09-23"},
    "temperature_by_year": {"tas": [5, 7, 11, 16, 21, 26, 29, 28, 24, 18, 11, 6] * 2},
    "dew_point_in_portuguese": DAILY | {"tas": 20},
    "positive_fill_monthly": {"pr": np.where(np.arange(24) == 2, np.nan, MONTHLY["pr"])},
    "empty_tavg_column": DAILY | EXTREMES,
    "irish_temperature_names": DAILY | EXTREMES,
    "power_latitude_in_header": DAILY | {"tas": 10, "lat": 35.5},
    "cp1256_short_names": stations(0, 0) | {"station": ["قم", "بم"]},
    "cp1252_three_accents": stations(0, 0) | {"station": ["Hæðó", "Málaga"]},
    "arabic_names": stations(0, 0) | {"station": ["الكويت", "الرياض"]},
    "cyrillic_names": stations(0, 0) | {"station": ["Москва", "Санкт-Петербург"]},
    "water_years_from_2001": THREE_YEARS | {"start": "2001-10-01"},
    "decimal_years": MONTHLY,
    "knmi_trace_is_minus_one": DAILY | {"tas": 10},
    "met_office_station": MONTHLY | EXTREMES | {"lat": 51.5, "lon": -0.5},
    "climpact_six_columns": DAILY | EXTREMES,
    "regions_by_year": {"pr": np.outer(MONTHLY["pr"], [1, 0.1]), "station": ["NORTH", "SOUTH"]},
    "earth_engine_table": stations(0, 1) | {"name": ["Hill", "Lake"], "lat": [35.0, 35.1]},
    "dwd_monthly_zip": MONTHLY | {"tas": 10},
    "inmet_hourly": {"pr": [77.5, 70], "tas": 20, "lat": -15.5, "station": "HILL"},
    "ana_day_columns": MONTHLY,
    "ghcn_dly": {"pr": np.full(24, 38.1)},
    "ghcn_long": DAILY | {"tasmax": 15},
    "water_years_without_year_header": THREE_YEARS | {"start": "1971-10-01"},
    "units_row_says_date": DAILY | EXTREMES,
    "dekads": {"pr": np.full(24, 30)},
    "months_down_years_across": THREE_YEARS,
    "days_down_months_across": DAILY,
    "old_excel": MONTHLY,
    "ecad_temperature_tenths": {"tasmax": 15},
    "bom_daily": DAILY,
    "open_meteo_daily": DAILY | {"tas": 10, "lat": 35.5},
    "irimo_daily": DAILY | EXTREMES,
    "environment_canada": DAILY | EXTREMES | {"lat": 43.5, "station": ["6144239"]},
    "noaa_gsod": daily_without(2, 3) | EXTREMES,
    "ghcn_by_station": daily_without(2),
    "knmi_hourly": {"pr": [74.4, 67.2], "tas": 10, "lat": 52.1},
    "dwd_daily_with_its_place": DAILY | EXTREMES | {"lat": 52.47},
    "bom_weekend_gathered": DAILY,
    "bom_maxima_by_year": {"tasmax": 15},
    "ana_raw_and_checked": {"pr": BY_MONTH},
    "power_region": {"pr": 38.1, "lat": [35.5, 36.5]},
    "pastas_header": DAILY,
    "dates_across": stations(0, 0) | {"station": ["Hill", "Lake"], "lat": 35},
    "variables_and_dates_across": stations(0, 0) | {"tas": 10, "station": ["Hill", "Lake"]},
    "days_across": DAILY,
    "yearbook_with_totals": {"pr": np.full(24, 38.1)},
    "water_years_across": MONTHLY | {"start": "2001-10-01"},
    "units_in_a_column": stations(0, 0) | {"tas": 10},
    "title_gives_a_precision": MONTHLY,
    "title_gives_tenths": MONTHLY,
    "year_in_the_title": DAILY,
    "numbered_dekads": {"pr": np.full(24, 30)},
}
OPTIONS = {
    "water_year_long": {"water_year": "starts"},
    "earth_engine_table": {"variables": {"pr": "mean"}},
}


def assert_right(found, right):
    right = dict(right)
    assert str(found.time.values[0])[:10] == right.pop("start", "2001-01-01")
    assert set(found) - AUXILIARIES.keys() == right.keys() - {"lat", "lon", "station", "name"}
    for name, expected in right.items():
        if name in ("station", "name"):
            assert found[name].values.tolist() == expected
        else:
            assert_allclose(found[name].squeeze(), expected, rtol=1e-6)


@pytest.mark.parametrize("name", RIGHT)
def test_the_values(name, tmp_path):
    found = gridspi.open_climate(SAMPLES[name](tmp_path), **OPTIONS.get(name, {}))
    assert_right(found, RIGHT[name])


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("power_monthly_sum_and_rate", {"variables": {"pr": "PRECTOTCORR_SUM"}}),
        ("noaa_inches_fahrenheit", {"units": {"tasmax": "F"}}),
        ("knmi_trace_is_minus_one", {"variables": {"pr": "RH"}, "units": {"pr": "0.1 mm"}}),
        ("dwd_monthly_zip", {"variables": {"pr": "MO_RR", "tas": "MO_TT"}}),
        ("earth_engine_table", {"value_column": "mean"}),
    ],
)
def test_an_option_that_says_the_same_changes_nothing(name, options, tmp_path):
    assert_right(gridspi.open_climate(SAMPLES[name](tmp_path), **options), RIGHT[name])


def test_powers_monthly_rate_is_per_day(tmp_path):
    path = SAMPLES["power_monthly_sum_and_rate"](tmp_path)
    found = gridspi.open_climate(path, variables={"pr": "PRECTOTCORR"})
    assert_allclose(found.pr, MONTHLY["pr"], atol=2e-3)


def test_months_that_blank_days_cost_are_counted(tmp_path):
    with pytest.warns(gridspi.DataWarning, match="11 of its 12 months.*--allow-missing-days"):
        gridspi.open_climate(SAMPLES["mostly_blank_days"](tmp_path))


def test_a_water_year_with_one_number_is_a_question(tmp_path):
    rows = [f"{year},{TOTALS}" for year in (2002, 2003)]
    path = write(tmp_path, "rain.csv", ["WY," + ",".join(NAMES[9:] + NAMES[:9]), *rows])
    for table in (path, SAMPLES["water_year_long"](tmp_path)):
        with pytest.raises(gridspi.InputError, match="--water-year starts or --water-year ends"):
            gridspi.open_climate(table)
    assert_right(gridspi.open_climate(path, water_year="ends"), MONTHLY | {"start": "2001-10-01"})


def test_any_table_through_options(tmp_path):
    rows = [
        f"Çorum|{d:%d.%m.%Y}|{hour}|{kind}|{'yok' if (d, hour) == (DAYS[40], 0) else value}"
        for d in DAYS
        for hour in (0, 12)
        for kind, value in (("yağış", rain_on(d) / 2), ("sıcaklık", 10))
    ]
    path = write(tmp_path, "veri.txt", ["yer|gün|saat|öğe|değer", *rows], "cp1254")
    columns = {"station": "yer", "date": "gün", "hour": "saat", "element": "öğe", "value": "değer"}
    found = gridspi.open_climate(
        path,
        variables={"pr": "yağış", "tas": None},
        missing="yok",
        encoding="cp1254",
        **{f"{key}_column": name for key, name in columns.items()},
    )
    assert_right(found, daily_without(2) | {"station": ["Çorum"]})


def test_columns_by_number(tmp_path):
    path = write(tmp_path, "x.txt", [f"7 {y} {m} 0 {10 * m}" for y, m in MONTHS])
    with pytest.raises(gridspi.InputError, match=r"no header.*--date-column 1,2,3"):
        gridspi.open_climate(path)
    assert_right(gridspi.open_climate(path, date_column="2,3", variables={"pr": "5"}), MONTHLY)


def test_rain_and_snow_in_two_columns(tmp_path):
    rows = [f"{y}-{m:02},{6 * m},{4 * m}" for y, m in MONTHS]
    path = write(tmp_path, "x.csv", ["date,rain_mm,snow_mm", *rows])
    with pytest.warns(gridspi.DataWarning, match=r"--variable pr=rain_mm\+snow_mm"):
        gridspi.open_climate(path)
    assert_right(gridspi.open_climate(path, variables={"pr": "rain_mm+snow_mm"}), MONTHLY)


def test_a_hint_can_be_pasted_into_a_shell(tmp_path, cli):
    rows = [f"{y}-{m:02},{10 * m},1" for y, m in MONTHS]
    path = write(tmp_path, "x.csv", ["date,Precip A $HOME (mm),Precip B's (mm)", *rows])
    words = shlex.split(cli("inspect", path, status=2).err.partition("with ")[2].split(" (in P")[0])
    assert words[:4] == ["--variable", "pr=Precip A $HOME (mm)", "or", "--variable"]
    assert "780 mm a year" in cli("inspect", path, *words[:2]).out


def test_a_fit_serves_a_station_however_its_keyboard_spelt_it(tmp_path):
    def table(name):
        rng = np.random.default_rng(0)
        rows = [f"{name},{1981 + n // 12},{n % 12 + 1},{rng.gamma(3, 9):.1f}" for n in range(360)]
        return write(tmp_path, f"{name}.csv", ["station,year,month,rain", *rows])

    options = {"scales": [3], "maps": False}
    first = gridspi.run(table("الکویت"), out=tmp_path / "a", **options)
    second = gridspi.run(table("الكويت"), out=tmp_path / "b", fit=first.path / "fit.nc", **options)
    assert_allclose(second.indices.spi_3, first.indices.spi_3, atol=1e-6)


@pytest.mark.parametrize("title", ["Evaporation (mm)", "Number of rain days", "Maximum daily rain"])
def test_a_title_about_something_else(title, tmp_path):
    path = write(tmp_path, "x.csv", [title, "Year," + ",".join(NAMES), f"2001,{TOTALS}"])
    with pytest.warns(gridspi.DataWarning, match=f"headed '{title[:8]}"):
        gridspi.open_climate(path)
    assert_right(gridspi.open_climate(path, variables={"pr": "*"}), {"pr": BY_MONTH})
