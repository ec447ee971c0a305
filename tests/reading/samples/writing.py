"""What the sample tables hold, and ways to write them.

A daily table covers 2001 with 12.7 mm on the 5th, 15th and 25th, which is 38.1 mm a month. A
monthly one covers 2001 and 2002 with 10, 20, ... 120 mm from January to December.
"""

import datetime
from pathlib import Path

DAYS = [datetime.date(2001, 1, 1) + datetime.timedelta(n) for n in range(365)]
MONTHS = [(year, month) for year in (2001, 2002) for month in range(1, 13)]
NAMES = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
TOTALS = ",".join(str(10 * month) for month in range(1, 13))
WATER_YEAR = "مهر,آبان,آذر,دی,بهمن,اسفند,فروردین,اردیبهشت,خرداد,تیر,مرداد,شهریور"


def rain_on(day):
    return 12.7 if day.day % 10 == 5 else 0.0


def write(folder, name, lines, encoding="utf-8"):
    path = Path(folder) / name
    path.write_bytes(("\n".join(lines) + "\n").encode(encoding))
    return path


def power_titles(parameters):
    return [
        "-BEGIN HEADER-",
        "NASA/POWER made-up data",
        "Dates (month/day/year): 01/01/2001 through 12/31/2002",
        "Location: Latitude  35.5   Longitude 51.5",
        "Missing: -999",
        "Parameter(s):",
        *parameters,
        "-END HEADER-",
    ]


def with_stations(folder, name, stations, encoding, gap=None):
    rows = [
        f"{s},{y}-{m:02},{gap if gap and m == 3 else 10 * m}" for s in stations for y, m in MONTHS
    ]
    return write(folder, name, ["station,date,precip_mm", *rows], encoding)
