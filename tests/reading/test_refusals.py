"""Files that cannot be read, or leave something open."""

import zipfile

import numpy as np
import pytest
import xarray as xr

import gridspi
from gridspi.reading.files import archives
from gridspi.reading.tables.opening import sheets

from .. import weather
from ..weather import saved

CLIMATE = weather.climate(3)


def refused(source, message, **options):
    with pytest.raises(gridspi.InputError, match=message):
        gridspi.open_climate(source, **options).compute()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (CLIMATE.assign(precip=CLIMATE.pr), "could each be precipitation.*--variable pr="),
        (CLIMATE.rename(pr="a1", tas="a2"), "has a1, a2.*--variable"),
        (CLIMATE.assign(pr=CLIMATE.pr.assign_attrs(units="furlong2")), "furlong2.*--units"),
        (CLIMATE.assign(pr=CLIMATE.pr.drop_attrs()), "has no unit.*--units"),
        (CLIMATE.assign(pr=CLIMATE.pr.assign_attrs(units="m")), "per day or per month"),
        (CLIMATE.assign(pr=CLIMATE.pr.assign_attrs(units="kg m-2 s-1")), "ranges from"),
        (CLIMATE.assign(tas=CLIMATE.tas.assign_attrs(units="K")), "ranges from.*--units tas="),
        (xr.concat([CLIMATE, CLIMATE.isel(time=[3]) * 2], "time"), "conflicting dup.*1981-04"),
        (CLIMATE.isel(time=[0, 12, 24]), "steps of 12 months"),
        (CLIMATE.drop_vars("time"), "no single time axis"),
        (
            CLIMATE.assign_coords(
                time=("time", [*range(35), 40_000], {"units": "months since 1900-01-01"})
            ),
            "over the limit of 3,000",
        ),
    ],
)
def test_an_open_question_names_its_option(data, message, tmp_path):
    refused(saved(data, tmp_path / "data.nc"), message)


def test_a_misspelt_file_or_variable_gets_a_suggestion(tmp_path):
    path = saved(CLIMATE.rename(pr="rainfall"), tmp_path / "climate.nc")
    refused(tmp_path / "climat.nc", "did you mean climate.nc")
    refused(path, "did you mean rainfall", variables={"pr": "rainfal"})


def test_grids_may_differ_only_by_rounding(tmp_path):
    rain = saved(CLIMATE[["pr"]], tmp_path / "pr.nc")
    near, far = (
        saved(CLIMATE[["tas"]].assign_coords(lon=CLIMATE.lon + shift), tmp_path / f"{shift}.nc")
        for shift in (1e-5, 0.25)
    )
    assert gridspi.open_climate([rain, near]).sizes == CLIMATE.sizes
    refused([rain, far], "the grids differ")


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_64BIT", "zip", "xlsx"])
@pytest.mark.parametrize("share", [0.01, 0.5, 0.95])
def test_a_truncated_file(kind, share, tmp_path):
    path = saved(CLIMATE, tmp_path / "data", format=kind if kind.isupper() else None)
    if kind == "xlsx":
        CLIMATE.to_dataframe().to_excel(path := tmp_path / "data.xlsx")
    elif kind == "zip":
        with zipfile.ZipFile(path := tmp_path / "data.zip", "w") as archive:
            archive.write(tmp_path / "data", "data.nc")
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    refused(path, "damaged or cut short")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"<!DOCTYPE html><p>Sign in", "web page"),
        (b"%PDF-1.7", "a PDF"),
        (b"GRIB" + bytes(50), "damaged"),
        (np.random.default_rng(0).bytes(5000), "not a kind of file"),
        (b"Dear colleague,\nthe data follows.\n", "not NetCDF, GRIB or a table"),
    ],
)
def test_a_wrong_kind_of_file(content, message, tmp_path):
    (tmp_path / "data.nc").write_bytes(content)
    refused(tmp_path / "data.nc", message)


def test_a_zip_past_the_limits(tmp_path):
    with zipfile.ZipFile(tmp_path / "many.zip", "w") as archive:
        for number in range(archives.MOST_MEMBERS + 1):
            archive.writestr(f"{number}.nc", "")
    refused(tmp_path / "many.zip", "10,001 members")
    with zipfile.ZipFile(tmp_path / "large.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data.nc", bytes(2**27))
    refused(tmp_path / "large.zip", "unpacks to 128 MB")


def test_a_table_past_the_limit(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.write(b"date,pr\n" + b"1990-01,1\n" * 1000)
        file.truncate(sheets.MOST_BYTES + 1)
    refused(tmp_path / "large.csv", "over the limit of 256 MB")
