"""Station tables as people lay them out. Each function writes one into a folder."""

import calendar
from pathlib import Path

from .writing import (
    DAYS,
    MONTHS,
    NAMES,
    TOTALS,
    WATER_YEAR,
    rain_on,
    with_stations,
    write,
)


def note_mentions_tenth_mm(folder):
    """A note above the table defines a trace."""
    notes = ["Monthly rainfall (mm)", "Trace means less than 0.1 mm"]
    rows = [f"{year},{TOTALS}" for year in (2001, 2002)]
    return write(folder, "hill.csv", [*notes, "Year," + ",".join(NAMES), *rows])


def legend_mentions_mm_per_day(folder):
    """Monthly totals, beside evaporation in mm/day."""
    legend = ["rain: monthly total (mm)", "evap: mean pan evaporation (mm/day)"]
    rows = [f"{y},{m},{10 * m},3" for y, m in MONTHS]
    return write(folder, "legend_rate.csv", [*legend, "year,month,rain,evap", *rows])


def months_in_inches(folder):
    """A row for each year, under headers such as 'Jan (in)'; each month has 2 inches."""
    return write(
        folder,
        "hill_by_year.csv",
        [
            "Year," + ",".join(f"{name} (in)" for name in NAMES),
            *(f"{y}" + ",2.0" * 12 for y in (2001, 2002)),
        ],
    )


def water_year_reversed_span(folder):
    """A water year typed right to left, as 1371-1370."""
    return write(
        folder,
        "water_year_rtl.csv",
        ["سال آبی," + WATER_YEAR, *(f"{y + 1}-{y},{TOTALS}" for y in (1370, 1371, 1372))],
    )


def water_year_long(folder):
    """A row for each month of the water year 1370, Mehr first, with 10 to 120 mm."""
    rows = [
        f"{y},{name},{10 * n}"
        for y in (1370, 1371, 1372)
        for n, name in enumerate(WATER_YEAR.split(","), 1)
    ]
    return write(folder, "water_year_long.csv", ["سال آبی,ماه,بارش", *rows])


def station_named_rainham(folder):
    """Rain with a column for each station, one of them Rainham."""
    rows = [f"{y}-{m:02},{10 * m},{10 * m + 1},{10 * m + 2}" for y, m in MONTHS]
    return write(folder, "rainfall_stations.csv", ["date,Dover,Rainham,Margate", *rows])


def file_named_damavand(folder):
    """A water-year table of rain, in a file named for its station."""
    values = ",".join(str(4 * n) for n in range(1, 13))
    rows = [f"{y}-{y - 1299},{values}" for y in (1370, 1371, 1372)]
    return write(folder, "دماوند.csv", ["سال آبی," + WATER_YEAR, *rows])


def temperature_by_year(folder):
    """A row for each year, under a title that says °C."""
    return write(
        folder,
        "hill_t.csv",
        [
            "Hill station monthly means (°C)",
            "Year," + ",".join(NAMES),
            *(f"{y},5,7,11,16,21,26,29,28,24,18,11,6" for y in (2001, 2002)),
        ],
    )


def positive_fill_monthly(folder):
    """999.9 marks March 2001 as missing."""
    rows = [f"{y},{m},{999.9 if (y, m) == (2001, 3) else 10 * m}" for y, m in MONTHS]
    return write(folder, "fill999.csv", ["Missing value: 999.9", "year,month,rain_mm", *rows])


def empty_tavg_column(folder):
    """TAVG is listed and empty, as in many NOAA exports."""
    rows = [f"{d},{rain_on(d)},,15,5" for d in DAYS]
    return write(folder, "empty_tavg.csv", ["DATE,PRCP,TAVG,TMAX,TMIN", *rows])


def mostly_blank_days(folder):
    """One blank day in every month but December, as in Meteostat's exports."""
    rows = [f"{d},{'' if d.day == 2 and d.month < 12 else rain_on(d)}" for d in DAYS]
    return write(folder, "blanks.csv", ["time,prcp", *rows])


def cp1256_short_names(folder):
    """Windows-1256 with two-letter names only."""
    return with_stations(folder, "short_names.csv", ["قم", "بم"], "cp1256")


def cp1252_three_accents(folder):
    """Windows-1252 with three high bytes in a row."""
    return with_stations(folder, "accents.csv", ["Hæðó", "Málaga"], "cp1252")


def arabic_names(folder):
    """UTF-8 Arabic."""
    return with_stations(folder, "arabic.csv", ["الكويت", "الرياض"], "utf-8")


def water_years_from_2001(folder):
    """October to September under the header 'Water year', with a first label that could be a month
    (2001-02)."""
    rows = [f"{y}-{y - 1999:02},{TOTALS}" for y in (2001, 2002, 2003)]
    return write(folder, "from_2001.csv", ["Water year," + ",".join(NAMES[9:] + NAMES[:9]), *rows])


def decimal_years(folder):
    """Mid-month decimal years."""
    return write(
        folder,
        "decimal_years.csv",
        ["time,precip", *(f"{y + (m - 0.5) / 12:.3f},{10 * m}" for y, m in MONTHS)],
    )


def regions_by_year(folder):
    """India's layout: a row for each subdivision and year."""
    other = ",".join(map(str, range(1, 13)))
    rows = [
        f"{name},{y},{values},0"
        for name, values in (("NORTH", TOTALS), ("SOUTH", other))
        for y in (2001, 2002)
    ]
    return write(
        folder, "rainfall.csv", [f"SUBDIVISION,YEAR,{','.join(NAMES).upper()},ANNUAL", *rows]
    )


def water_years_without_year_header(folder):
    """October to September, labelled 1971-72, under any first header but 'Year' (here none)."""
    rows = [f"{y}-{y - 1899},{TOTALS}" for y in (1971, 1972, 1973)]
    return write(folder, "from_1971.csv", ["," + ",".join(NAMES[9:] + NAMES[:9]), *rows])


def units_row_says_date(folder):
    """A row of units whose first cell is 'date', under the header."""
    return write(
        folder,
        "crop_model.csv",
        [
            "DAY,TMIN,TMAX,RAIN",
            "date,Celsius,Celsius,mm",
            *(f"{d},5,15,{rain_on(d)}" for d in DAYS),
        ],
    )


def dekads(folder):
    """Ten-day totals of 10 mm, dated the 1st, 11th and 21st."""
    rows = [f"{y}-{m:02}-{d:02},10" for y, m in MONTHS for d in (1, 11, 21)]
    return write(folder, "dekads.csv", ["date,rain_mm", *rows])


def months_down_years_across(folder):
    """A row for each month and a column for each year."""
    return write(
        folder,
        "transposed.csv",
        [
            "Month,2001,2002,2003",
            *(f"{name},{10 * m},{10 * m},{10 * m}" for m, name in enumerate(NAMES, 1)),
        ],
    )


def days_down_months_across(folder):
    """A block for each year, with a row for each day and a column for each month."""
    rows = [
        f"2001,{n},"
        + ",".join(
            "" if n > calendar.monthrange(2001, m)[1] else "12.7" if n % 10 == 5 else "0"
            for m in range(1, 13)
        )
        for n in range(1, 32)
    ]
    return write(folder, "yearbook.csv", ["Year,Day," + ",".join(NAMES), *rows])


def old_excel(folder):
    """An .xls workbook (needs xlwt)."""
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("rain")
    for row, cells in enumerate(
        [("year", "month", "rain_mm"), *((y, m, 10 * m) for y, m in MONTHS)]
    ):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(path := Path(folder) / "old.xls")
    return path


def dates_across(folder):
    """A row for each station, and a column for each month."""
    names = "Gauge,lat,lon," + ",".join(f"{y}-{m:02}" for y, m in MONTHS)
    rows = [f"{name},35,51,{TOTALS},{TOTALS}" for name in ("Hill", "Lake")]
    return write(folder, "rain.csv", [names, *rows])


def variables_and_dates_across(folder):
    """Each header holds a variable and a date, as a raster's bands do."""
    names = [f"{name}_{y}{m:02}" for name in ("pr", "tmean") for y, m in MONTHS]
    rows = [f"{place},{TOTALS},{TOTALS}" + ",10" * 24 for place in ("Hill", "Lake")]
    return write(folder, "points.csv", ["district," + ",".join(names), *rows])


def days_across(folder):
    """A row for each month, with -99 on the days that it does not have."""
    rows = []
    for month in range(1, 13):
        cells = [rain_on(d) for d in DAYS if d.month == month]
        rows.append(f"2001,{month}," + ",".join(map(str, cells + [-99] * (31 - len(cells)))))
    return write(folder, "rain.csv", ["year,month," + ",".join(map(str, range(1, 32))), *rows])


def yearbook_with_totals(folder):
    """The year is written once for its block, which ends with a row of totals."""
    rows = []
    for year in (2001, 2002):
        for day in range(1, 32):
            cells = ",".join(["12.7" if day % 10 == 5 else "0"] * 12)
            rows.append(f"{year if day == 1 else ''},{day},{cells}")
        rows.append(",Total" + ",38.1" * 12)
    return write(folder, "rain.csv", ["Year,Day," + ",".join(NAMES), *rows[:-1]])


def water_years_across(folder):
    """A row for each month from October, and a column for each water year."""
    rows = [f"{name},{10 * n},{10 * n}" for n, name in enumerate(NAMES[9:] + NAMES[:9], 1)]
    return write(folder, "rain.csv", ["Month,2001-02,2002-03", *rows])


def numbered_dekads(folder):
    """Dekads that are counted through the year."""
    rows = [f"{year},{dekad},10" for year in (2001, 2002) for dekad in range(1, 37)]
    return write(folder, "rain.csv", ["year,dekad,rain_mm", *rows])


def cyrillic_names(folder):
    """Windows-1251."""
    return with_stations(folder, "gauges.csv", ["Москва", "Санкт-Петербург"], "cp1251")


def units_in_a_column(folder):
    """Each station has its own unit, and the temperature has another column for its own."""
    rows = [
        f"{name},{y}-{m:02},{10 * m / size},{unit},50,degF"
        for name, size, unit in (("A", 25.4, "inches"), ("B", 10, "cm"))
        for y, m in MONTHS
    ]
    return write(folder, "x.csv", ["station,date,precip,unit,tmean,temp_unit", *rows])


def title_gives_a_precision(folder):
    """The 0.1 mm is no unit."""
    rows = [f"{year},{TOTALS}" for year in (2001, 2002)]
    title = "Monthly rainfall, to the nearest 0.1 mm"
    return write(folder, "x.csv", [title, "Year," + ",".join(NAMES), *rows])


def title_gives_tenths(folder):
    """Millimetres times ten."""
    rows = [f"{y},{m},{100 * m}" for y, m in MONTHS]
    return write(folder, "x.csv", ["Precipitation (mm x 10)", "year,month,value", *rows])


def year_in_the_title(folder):
    """A year's page, with a row for each day."""
    rows = [f"{day}," + ",".join(["12.7" if day % 10 == 5 else "0"] * 12) for day in range(1, 32)]
    return write(folder, "x.csv", ["Daily rainfall, year 2001", "Day," + ",".join(NAMES), *rows])
