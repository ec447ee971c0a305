"""A monthly and a daily table, saved in every ordinary way."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gridspi


def _table(frequency, scale):
    dates, rng = pd.date_range("1990-01-01", "1992-12-31", freq=frequency), np.random.default_rng(0)
    values = {"precip": rng.gamma(1, scale, len(dates)), "tmean": rng.normal(8, 9, len(dates))}
    return pd.DataFrame(values).round(1).assign(date=dates)[["date", "precip", "tmean"]]


MONTHLY, DAILY = _table("MS", 40), _table("D", 2)
PERSIAN_DIGITS = str.maketrans("0123456789.", "۰۱۲۳۴۵۶۷۸۹٫")
ARABIC_DIGITS = str.maketrans("0123456789.", "٠١٢٣٤٥٦٧٨٩٫")


def csv(table, **options):
    return table.to_csv(index=False, **options)


def in_persian(table):
    return csv(table.set_axis(["تاريخ", "بارش", "دما"], axis=1))


def in_parts(table):
    parts = {"Year": table.date.dt.year, "Month": table.date.dt.month, "Day": table.date.dt.day}
    return csv(table.assign(**parts).drop(columns="date"))


def with_units(table):
    changed = table.assign(precip=table.precip / 25.4, tmean=table.tmean * 1.8 + 32)
    return csv(changed.set_axis(["date", "P_in", "Temp [°F]"], axis=1))


SPELLINGS = {
    "clean": csv,
    "bom": lambda table: csv(table).encode("utf-8-sig"),
    "utf-16": lambda table: csv(table, sep="\t").encode("utf-16"),
    "windows-1252": lambda table: csv(table).replace("precip", "Précipitation").encode("cp1252"),
    "windows-1256": lambda table: in_persian(table).encode("cp1256"),
    "persian digits": lambda table: in_persian(table).translate(PERSIAN_DIGITS),
    "arabic digits": lambda table: in_persian(table).translate(ARABIC_DIGITS),
    "semicolons": lambda table: csv(table, sep=";", decimal=","),
    "spaces": lambda table: csv(table).replace(",", "   "),
    "crlf and empty rows": lambda table: csv(table).replace("\n", "\r\n,,\r\n\r\n"),
    "titles": lambda table: "Report of 2020, by month\nSource: the met office\n\n" + csv(table),
    "upper case": lambda table: csv(table).upper(),
    "quoted": lambda table: csv(table, quoting=1),
    "newest first": lambda table: csv(table[::-1]),
    "day first": lambda table: csv(table, date_format="%d/%m/%Y"),
    "month first": lambda table: csv(table, date_format="%m/%d/%Y %I:%M:%S %p"),
    "dots": lambda table: csv(table, date_format="%d.%m.%Y"),
    "compact": lambda table: csv(table, date_format="%Y%m%d"),
    "month names": lambda table: csv(table, date_format="%d-%b-%Y"),
    "year, month, day": in_parts,
    "units": with_units,
    "units row": lambda table: csv(table).replace("tmean\n", "tmean_c\n,mm,-\n"),
    "units twice": lambda table: csv(table).replace("tmean", "tmean_c (°C)"),
}


@pytest.fixture
def read(tmp_path):
    def call(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return gridspi.open_climate(path, **options).compute()

    return call


def assert_holds(found, table):
    months = table.set_index("date").resample("MS")
    assert list(found.indexes["time"]) == list(MONTHLY.date)
    assert_allclose(found.pr, months.precip.sum(), atol=1e-9)
    assert_allclose(found.tas, months.tmean.mean(), atol=1e-9)


both = pytest.mark.parametrize("table", [MONTHLY, DAILY], ids=["monthly", "daily"])


@both
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_clean_result(table, spelling, read):
    assert_holds(read(SPELLINGS[spelling](table)), table)


@both
def test_xlsx(table, tmp_path):
    table.to_excel(tmp_path / "table.xlsx", index=False, startrow=2)
    assert_holds(gridspi.open_climate(tmp_path / "table.xlsx"), table)


@both
@pytest.mark.parametrize("mark", ["", "NA", "-99", "-9999", "-99.9", "n/a"])
def test_marks_for_missing(table, mark, read):
    found = read(csv(table.assign(precip=table.precip.mask(table.index == 0)), na_rep=mark))
    assert list(np.flatnonzero(found.pr.isnull())) == [0]


def test_stations_in_rows_with_their_latitudes(read):
    north = MONTHLY.assign(station="North", lat=38.1)
    south = MONTHLY.assign(station="South", lat=27.2, precip=1.0)
    found = read(csv(pd.concat([north, south]).sort_values("date")))
    assert_holds(found.sel(station="North"), MONTHLY)
    assert (found.pr.sel(station="South") == 1).all()
    assert found.lat.sel(station="South") == 27.2


def test_a_stray_byte_or_nul_does_not_change_a_stations_name(read):
    text = csv(MONTHLY.assign(station="Cádiz", remark="none")).encode()
    found = read(text.replace(b"none", b"\xff", 1).replace(b"diz", b"diz\0", 1))
    assert list(found.station.values) == ["Cádiz"]


def test_stations_in_columns(read):
    wide = pd.DataFrame({"date": MONTHLY.date, "Tabriz": MONTHLY.precip, "Yazd": 2.0})
    with pytest.warns(gridspi.DataWarning, match="taken as stations' precipitation"):
        assert_allclose(read(csv(wide)).pr, wide[["Tabriz", "Yazd"]])
    found = read(csv(wide), variables={"tas": "*"}, units={"tas": "0.1 C"}, lat={"Yazd": 31.9})
    assert_allclose(found.tas, wide[["Tabriz", "Yazd"]] / 10)
    assert_allclose(found.lat, [np.nan, 31.9])


def by_year(months, first_year):
    rows = pd.DataFrame(MONTHLY.precip.values.reshape(3, 12), columns=months.split())
    return rows.assign(total=rows.sum(axis=1)).set_axis(first_year + np.arange(3))


def test_a_row_for_each_year(read):
    rows = by_year("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec", 1990)
    assert_allclose(read(rows.to_csv(index_label="Year")).pr, MONTHLY.precip)


def test_solar_hijri_months_keep_their_labels_and_lengths(read):
    rows = by_year("فروردین اردیبهشت خرداد تیر مرداد شهریور مهر آبان آذر دی بهمن اسفند", 1382)
    text = rows.to_csv(index_label="سال").translate(PERSIAN_DIGITS)
    found = read(text, units={"pr": "mm/day"}, checks=False)
    # 1383 was a leap year, and began on 20 March 2004.
    assert_allclose(found.pr[12:24] / MONTHLY.precip[12:24].values, [31] * 6 + [30] * 6)
    assert found.pr[11] == pytest.approx(29 * MONTHLY.precip[11])
    assert (found.solar_hijri[12], found.indexes["time"][12]) == (
        "1383/01",
        pd.Timestamp("2004-03-20"),
    )


def test_pet_of_solar_hijri_months_has_their_own_day_lengths(read):
    text = "date,tmean\n" + "".join(f"1383/{month:02d},20\n" for month in range(1, 13))
    pet = gridspi.thornthwaite(read(text, lat=60).tas)
    # Azar and Dey lie on either side of the winter solstice.
    assert set(pet.solar_hijri.values[np.argsort(pet.values)[:2]]) == {"1383/09", "1383/10"}


def test_the_ndmc_programs_input(read):
    found = read(
        "Tabriz\n" + csv(MONTHLY[["date", "precip"]], header=False, date_format="%m/%d/%Y")
    )
    assert found.station == "Tabriz"
    assert_allclose(found.pr, MONTHLY.precip)


def test_opaque_names_take_options(read):
    table = MONTHLY.set_axis(["when", "x1", "x2"], axis=1).assign(made="2020-01-01", phi=35.0)
    found = read(csv(table), variables={"pr": "x1", "tas": "x2"}, date_column="when", lat="phi")
    assert_holds(found, MONTHLY)
    assert found.lat == 35


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,pr\n1/2/1990,5\n1/3/1990,6\n", "day or the month first.*--date-format"),
        ("date,pr\n1990-01,5\n1990-02,five\n", "'five' in 'pr', line 3"),
        ("date,pr\n1990-01,5\n1990-01,6\n1990-02,1\n1990-03,1\n", "conflicting duplicate"),
        ("date,pr\n1990-02-28,5\n1990-02-30,6\n", "no date in the standard calendar"),
        ('date,pr\n1990-01,"1,234"\n1990-02,6\n', "decimals or thousands"),
        ("date,pr\n1990-01,5,5\n1990-02,6,1\n", "decimal comma"),
        ("date,pr,tas\n1990-01,5,1\n1990-02,6", "cut short"),
        ("date,pr\n", "no data"),
    ],
)
def test_an_open_table_names_the_cause(text, message, read):
    with pytest.raises(gridspi.InputError, match=message):
        read(text)


def test_gaps_are_filled_by_the_normal_ratio_and_marked(read):
    places = {"A": (0, 1), "B": (1, 2), "C": (2, 4), "far": (9, 8)}
    rows = [
        MONTHLY.assign(station=name, lat=30, lon=lon, precip=MONTHLY.precip * factor)
        for name, (lon, factor) in places.items()
    ]
    pr = read(csv(pd.concat(rows)), checks=False).pr
    pr[4] = [np.nan, 20, 80, 800]
    filled = gridspi.fill_gaps(pr, neighbours=2)
    assert filled[4, 0] == pytest.approx((20 / 2 + 80 / 4) / 2)
    assert np.argwhere(filled.filled.values).tolist() == [[4, 0]]
    assert np.isnan(pr[4, 0])
