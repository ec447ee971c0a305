"""Station tables in providers' formats. Each function writes one into a folder."""

import calendar
import zipfile
from pathlib import Path

from .writing import (
    DAYS,
    MONTHS,
    NAMES,
    TOTALS,
    power_titles,
    rain_on,
    write,
)


def power_monthly_sum_and_rate(folder):
    """NASA POWER, monthly, with the rate and the sum."""
    head = power_titles(
        ["PRECTOTCORR   Precipitation (mm/day)", "PRECTOTCORR_SUM   Precipitation Sum (mm)"]
    )
    rates = ",".join(f"{10 * m / calendar.monthrange(2001, m)[1]:.4f}" for m in range(1, 13))
    rows = [f"PRECTOTCORR,{year},{rates},2.14" for year in (2001, 2002)]
    rows += [f"PRECTOTCORR_SUM,{year},{TOTALS},780" for year in (2001, 2002)]
    return write(
        folder, "POWER_monthly.csv", [*head, f"PARAMETER,YEAR,{','.join(NAMES).upper()},ANN", *rows]
    )


def power_hourly_mm_per_hour(folder):
    """NASA POWER, hourly, whose header says mm/hour: 0.1 in each hour."""
    head = power_titles(["PRECTOTCORR   Precipitation Corrected (mm/hour)"])
    rows = [f"{d.year},{d.month},{d.day},{hour},0.1" for d in DAYS[:59] for hour in range(24)]
    return write(folder, "POWER_hourly.csv", [*head, "YEAR,MO,DY,HR,PRECTOTCORR", *rows])


def noaa_inches_fahrenheit(folder):
    """NOAA's "standard" units."""
    rows = [f'"USW00000001","HILL, AK US","{d}","{rain_on(d) / 25.4:.2f}","68","41"' for d in DAYS]
    return write(folder, "cdo.csv", ['"STATION","NAME","DATE","PRCP","TMAX","TMIN"', *rows])


def noaa_inches_rain_only(folder):
    """The same export with rain alone."""
    rows = [f'"USC00000001","HILL, KS US","{d}","{rain_on(d) / 25.4:.2f}"' for d in DAYS]
    return write(folder, "cdo_rain.csv", ['"STATION","NAME","DATE","PRCP"', *rows])


def ghcn_daily_tenths(folder):
    """GHCN-Daily's CSV for one station: padded whole tenths of a mm."""
    head = '"STATION","DATE","LATITUDE","LONGITUDE","ELEVATION","NAME","PRCP","PRCP_ATTRIBUTES"'
    rows = [
        f'"IR000000001","{d}","35.0","51.0","1200.0","HILL, IR","{10 * rain_on(d):5.0f}",",,S"'
        for d in DAYS
    ]
    return write(folder, "IR000000001.csv", [head, *rows])


def earth_engine_chart_daily_metres(folder):
    """An Earth Engine chart of ERA5-Land's daily sum, in metres with no unit."""
    rows = [f'"{d:%b} {d.day}, {d.year}",{rain_on(d) / 1000:.4f}' for d in DAYS]
    return write(folder, "ee-chart-daily.csv", ["system:time_start,total_precipitation_sum", *rows])


def dew_point_in_portuguese(folder):
    """Daily means under INMET's headers."""
    names = (
        "Data;PRECIPITAÇÃO TOTAL (mm);TEMPERATURA DO AR - BULBO SECO (°C);"
        "TEMPERATURA DO PONTO DE ORVALHO (°C)"
    )
    return write(
        folder, "inmet_daily.csv", [names, *(f"{d};{rain_on(d)};20;12" for d in DAYS)], "cp1252"
    )


def irish_temperature_names(folder):
    """Met Éireann's maxtp and mintp."""
    return write(
        folder,
        "dly.csv",
        ["date,maxtp,mintp,rain", *(f"{d:%d-%b-%Y},15,5,{rain_on(d)}" for d in DAYS)],
    )


def power_latitude_in_header(folder):
    """NASA POWER, daily."""
    head = power_titles(
        ["T2M   Temperature at 2 Meters (C)", "PRECTOTCORR   Precipitation Corrected (mm/day)"]
    )
    rows = [f"{d.year},{d.month},{d.day},10,{rain_on(d)}" for d in DAYS]
    return write(folder, "POWER_daily.csv", [*head, "YEAR,MO,DY,T2M,PRECTOTCORR", *rows])


def knmi_trace_is_minus_one(folder):
    """KNMI's daily file: tenths, rain in RH, -1 for a trace."""
    legend = [
        "TG = daily mean temperature (in 0.1 degrees Celsius)",
        "RH = daily precipitation (in 0.1 mm) (-1 for <0.05 mm)",
    ]
    rows = [
        f"  999,{d:%Y%m%d},  100,{-1 if d.day % 5 == 1 else round(10 * rain_on(d)):5}" for d in DAYS
    ]
    return write(folder, "etmgeg_999.txt", [*legend, "# STN,YYYYMMDD,   TG,   RH", *rows])


def met_office_station(folder):
    """The Met Office's layout: 'mm' is the month, a shorter row of units, '*' on estimates, a last
    word on recent rows."""
    head = [
        "Hill",
        "Location 1E 2N, Lat 51.5 Lon -0.5, 25m amsl",
        "   yyyy  mm   tmax    tmin      af    rain     sun",
        "              degC    degC    days      mm   hours",
    ]
    rows = [
        f"   {y}  {m:2}   15.0     5.0       0   {10 * m:5.1f}{'*' if m == 6 else ' '}   50.0#"
        + "  Provisional" * ((y, m) > (2002, 10))
        for y, m in MONTHS
    ]
    return write(folder, "hilldata.txt", [*head, *rows])


def climpact_six_columns(folder):
    """Climpact and RClimDex: no header; year, month, day, rain, maximum, minimum."""
    return write(
        folder, "hill.txt", [f"{d.year}\t{d.month}\t{d.day}\t{rain_on(d)}\t15\t5" for d in DAYS]
    )


def earth_engine_table(folder):
    """Stations in St_ID and St_Name, values in 'mean'."""
    rows = [
        f"{y}{m:02}_{n},{100 + n},35.{n},{name},{y}-{m:02},{10 * m + n}"
        for y, m in MONTHS
        for n, name in enumerate(("Hill", "Lake"))
    ]
    return write(folder, "export.csv", ["system:index,St_ID,St_Lat,St_Name,date,mean", *rows])


def dwd_monthly_zip(folder):
    """DWD's ZIP: one product beside tables of metadata, whose last period has no end."""
    rows = [
        f"1;{y}{m:02}01;{y}{m:02}{calendar.monthrange(y, m)[1]};10.0;{10 * m};eor"
        for y, m in MONTHS
    ]
    periods = [f"1;2;{y}0101;{y + 9}1231;eor" for y in (1950, 1960, 1970)]
    path = Path(folder) / "monatswerte.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(
            "Metadaten_Geraete.txt",
            "\n".join(
                [
                    "Stations_ID;Hoehe;Von_Datum;Bis_Datum;eor",
                    *(p.replace(";2;", ";2;x", 1) for p in periods),
                    "1;2;x19800101;;eor",
                    "",
                ]
            ),
        )
        archive.writestr(
            "produkt_klima_monat.txt",
            "\n".join(["STATIONS_ID;MESS_DATUM_BEGINN;MESS_DATUM_ENDE;MO_TT;MO_RR;eor", *rows, ""]),
        )
    return path


def inmet_hourly(folder):
    """Brazil's INMET: the hour is '0100 UTC' in its own column; 0.1 mm an hour, but 0.2 at noon."""
    names = (
        "Data;Hora UTC;PRECIPITAÇÃO TOTAL, HORÁRIO (mm);TEMPERATURA DO AR - BULBO SECO,"
        " HORARIA (°C);TEMPERATURA DO PONTO DE ORVALHO (°C);"
    )
    rows = [
        f"{d:%Y/%m/%d};{h:02}00 UTC;{',2' if h == 12 else ',1'};20;12;"
        for d in DAYS[:59]
        for h in range(24)
    ]
    return write(folder, "INMET.CSV", ["ESTACAO:;HILL", "LATITUDE:;-15,5", names, *rows], "cp1252")


def ana_day_columns(folder):
    """Brazil's ANA: a row for each month, dated its first day, with a total and 31 day columns."""
    names = "EstacaoCodigo;NivelConsistencia;Data;Maxima;Total;" + ";".join(
        f"Chuva{n:02}" for n in range(1, 32)
    )
    rows = [f"1234567;1;01/{m:02}/{y};{10 * m};{10 * m};{10 * m}" + ";0" * 30 for y, m in MONTHS]
    return write(folder, "chuvas.csv", [names, *rows])


def ghcn_dly(folder):
    """GHCN-Daily's fixed-width .dly."""
    rows = []
    for y, m in MONTHS:
        values = [
            (127 if n % 10 == 5 else 0) if n <= calendar.monthrange(y, m)[1] else -9999
            for n in range(1, 32)
        ]
        rows.append(
            f"XX000000001{y}{m:02}PRCP" + "".join(f"{v:5}  {' ' if v < 0 else 'S'}" for v in values)
        )
    return write(folder, "XX000000001.dly", rows)


def ghcn_long(folder):
    """GHCN-Daily's long CSV with a home-made header, in tenths."""
    rows = [
        f"{d:%Y%m%d},{name},{value}"
        for d in DAYS
        for name, value in (("TMAX", 150), ("PRCP", round(10 * rain_on(d))))
    ]
    return write(folder, "long.csv", ["date,attr,value", *rows])


def ecad_temperature_tenths(folder):
    """ECA&D states tenths of a degree above the table, as it does for rain."""
    rows = [f"     1,     2,{d:%Y%m%d},  150,    0" for d in DAYS]
    return write(
        folder,
        "TX_STAID000001.txt",
        [
            "24-28 TX   : Maximum temperature in 0.1 &#176;C",
            "STAID, SOUID,    DATE,   TX, Q_TX",
            *rows,
        ],
    )


def bom_daily(folder):
    """Australia's daily rain."""
    head = (
        "Product code,Station number,Year,Month,Day,Rainfall amount (millimetres),"
        "Period over which rainfall was measured (days),Quality"
    )
    return write(
        folder, "bom.csv", [head, *(f"X,000001,{d:%Y,%m,%d},{rain_on(d)},1,Y" for d in DAYS)]
    )


def open_meteo_daily(folder):
    """Open-Meteo, daily, with its usual three rain columns."""
    head = [
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation",
        "35.5,51.5,1200.0,0,GMT,GMT",
        "",
    ]
    names = (
        "time,temperature_2m_mean (°C),precipitation_sum (mm),rain_sum (mm),precipitation_hours (h)"
    )
    return write(
        folder, "open-meteo.csv", [*head, names, *(f"{d},10,{rain_on(d)},0,1" for d in DAYS)]
    )


def irimo_daily(folder):
    """A daily IRIMO-style export with rrr24 and rrr."""
    return write(
        folder,
        "irimo.csv",
        [
            (
                "station_id,station_name,region_id,region_name,lat,lon,station_elevation,data,"
                "tmax,tmin,tm,um,rrr24,rrr,td_m,tsoil_min"
            ),
            *(
                (
                    f"40001,Hill,OI,Prov,35.1,51.2,1200,{d.month}/{d.day}/{d.year} 00:00,"
                    "15,5,10,40,"
                    f"{rain_on(d)},null,2,1"
                )
                for d in DAYS
            ),
        ],
    )


def environment_canada(folder):
    """Rain, snow and their total, each with a column of flags."""
    names = ["Longitude (x)", "Latitude (y)", "Station Name", "Climate ID", "Date/Time"]
    for words in ("Max Temp", "Min Temp", "Mean Temp"):
        names += [f"{words} (°C)", f"{words} Flag"]
    names += ["Heat Deg Days (°C)", "Total Rain (mm)", "Total Snow (cm)", "Total Precip (mm)"]
    rows = [f"-80.4,43.5,HILL,6144239,{d},15,,5,,10,E,8,0.0,0.0,{rain_on(d)}" for d in DAYS]
    return write(folder, "en_climate_daily.csv", [",".join(names), *rows], "utf-8-sig")


def noaa_gsod(folder):
    """Inches and °F. I flags a day that has no report, and 99.99 one that is missing."""
    names = "STATION,DATE,LATITUDE,LONGITUDE,NAME,TEMP,DEWP,MAX,MIN,PRCP,PRCP_ATTRIBUTES"
    rows = [f"72000,{d},40,-90,HILL,50.0,40,59.0,41.0,{rain_on(d) / 25.4:.2f},G" for d in DAYS]
    rows[40] = rows[40].replace(",G", ",I")
    rows[70] = rows[70].replace("0.00,G", "99.99,")
    return write(folder, "72000.csv", [names, *rows])


def ghcn_by_station(folder):
    """No header, an element in each row, and a day in February that failed NOAA's checks."""
    rows = [
        f"XX000000001,{d:%Y%m%d},{name},{value},,{'G' if d == DAYS[40] else ''},S,"
        for d in DAYS
        for name, value in (("PRCP", round(10 * rain_on(d))), ("SNWD", 0))
    ]
    return write(folder, "XX000000001.csv", rows)


def knmi_hourly(folder):
    """Hours from 1 to 24, tenths, and the station's place in a list above."""
    head = ["# STN   LON(east)  LAT(north)  ALT(m)  NAME", "# 260   5.180  52.100  1.90  De Bilt"]
    hours = [f"  260,{d:%Y%m%d},{h:5},  100,    1" for d in DAYS[:59] for h in range(1, 25)]
    return write(folder, "uurgeg.txt", [*head, "# STN,YYYYMMDD,   HH,    T,   RH", "#", *hours])


def dwd_daily_with_its_place(folder):
    """The latitude is in a file of its own, with the station's number padded."""
    rows = [f"  433;{d:%Y%m%d};{rain_on(d)};6;10;15;5;2;eor" for d in DAYS]
    names = "STATIONS_ID;MESS_DATUM; RSK;RSKF; TMK; TXK; TNK; TGK;eor"
    write(folder, "produkt_klima_tag.txt", [names, *rows])
    names = "Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;bis_datum"
    write(folder, "Metadaten_Geographie.txt", [names, "00433;48;52.47;13.40;19280101;"])
    return folder


def bom_weekend_gathered(folder):
    """The 5th's reading holds three days, and the two before it are blank."""
    names = "Product code,Bureau of Meteorology station number,Year,Month,Day,"
    names += "Rainfall amount (millimetres),Period over which rainfall was measured (days)"
    cells = {3: ",", 4: ",", 5: "12.7,3"}
    rows = [f"IDCJAC0009,1,{d:%Y,%m,%d},{cells.get(d.day, f'{rain_on(d)},1')}" for d in DAYS]
    return write(folder, "data.csv", [names, *rows])


def bom_maxima_by_year(folder):
    """Only the product's code says that these are temperatures."""
    rows = [f"IDCJAC0002,1,{year}" + ",15" * 13 for year in (2001, 2002)]
    names = f"Product code,Station Number,Year,{','.join(NAMES)},Annual"
    return write(folder, "data12.csv", [names, *rows])


def ana_raw_and_checked(folder):
    """Each month is there twice, and the checked row has the right value."""
    names = "EstacaoCodigo;NivelConsistencia;Data;" + ";".join(
        f"Chuva{day:02}{suffix}" for suffix in ("", "Status") for day in range(1, 32)
    )
    rows = [
        f"7;{level};01/{m:02}/2001;{10 * m + 2 - level},0" + ";0" * 30 + ";1" * 31
        for m in range(1, 13)
        for level in (1, 2)
    ]
    return write(folder, "chuvas.csv", ["// Agência Nacional de Águas", names, *rows], "cp1252")


def power_region(folder):
    """Cells that have a place and no name."""
    rows = [f"{lat},51.5,{d:%Y,%j},{rain_on(d)}" for d in DAYS for lat in (35.5, 36.5)]
    head = power_titles(["PRECTOTCORR   Precipitation Corrected (mm/day)"])
    return write(folder, "POWER_region.csv", [*head, "LAT,LON,YEAR,DOY,PRECTOTCORR", *rows])


def pastas_header(folder):
    """A unit in the middle of a header, with the station after it."""
    rows = [f"{d},{rain_on(d) / 1000}" for d in DAYS]
    return write(folder, "series.csv", [",Prec [m/d] 260_DEBILT", *rows])
