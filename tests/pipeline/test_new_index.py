"""An index is its record: a toy one, added here alone, comes out of the whole product."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr

from gridspi.indices.catalogue import INDICES
from gridspi.indices.class_schemes import Scheme
from gridspi.indices.record import Computed, IndexRecord


def shortfall(request):
    """How many mm a window's rain lacks of 50 a month, so that positive is dry."""
    rain = request.inputs["pr"].array
    variables = {}
    for scale in request.scales:
        lacking = 50 - rain.rolling(time=scale).mean()
        attributes = {"long_name": "Shortfall", "units": "1", "scale": scale}
        variables[f"toy_{scale}"] = lacking.drop_attrs(deep=False).assign_attrs(attributes)
    return Computed(variables)


TOY = IndexRecord(
    key="toy",
    abbreviation="TOY",
    title="Toy Shortfall Index",
    needs=("pr",),
    compute=shortfall,
    classes=Scheme(
        "toy",
        "Toy",
        (-20, -10),
        ("parched", "thirsty", "content"),
        ("#aa0000", "#ffaa00", "#ffffff"),
        droughts=2,
    ),
    dry_sign=1,
    method="TOY: what {scale} months lack of 50 mm each.",
)


@pytest.fixture
def expected(cli, era5, climate, monkeypatch):
    monkeypatch.setitem(INDICES, TOY.key, TOY)
    findings = ("--events", "dry", "--areas", "--trends", "--bbox", "49,33,54,37")
    cli("run", era5, "--out", "out", "--index", "spi,toy", "--scales", "3", *findings)
    return 50 - climate.pr.rolling(time=3).mean()


def test_a_run_and_its_maps(cli, expected):
    stored = xr.load_dataset("out/indices.nc").toy_3
    np.testing.assert_allclose(stored, expected, atol=1e-3)
    assert {"toy_3.png", "toy_3_area.png", "toy_3_slope.png"} <= {
        path.name for path in Path("out/maps").iterdir()
    }
    events = pd.read_csv("out/events.csv").query("index == 'toy_3' and kind == 'dry'")
    assert events.duration.sum() == (stored > 0).sum()

    cli("map", "out", "--var", "toy_3", "--time", "2000-08", "--classes", "--out", "toy.tif")
    month = stored.sel(time="2000-08-01").values
    with rasterio.open("toy.tif") as file:
        np.testing.assert_array_equal(file.read(1), 2 - (month >= 10) * 1 - (month >= 20))
        assert file.tags()["class_0"] == "Parched (≥ 20)"
        assert file.tags()["about"] == "Toy Shortfall Index, 3-month"

    cli(
        "run",
        "--config",
        "out/run.toml",
        "--index",
        "spi",
        "--no-areas",
        "--analyse",
        "spi_3",
        "--overwrite",
    )
    assert not list(Path("out/maps").glob("toy*"))


def test_the_bulletin(cli, expected):
    cli("report", "out", "--var", "toy_3", "--time", "2000-08")
    page = Path("out/bulletin.html").read_text(encoding="utf-8")
    for text in ("Parched (≥ 20)", "Extreme drought", "TOY: what 3 months lack of 50 mm each."):
        assert text in page
    share = int(re.search(r"In August 2000, (\d+)% of the mapped area was in drought", page)[1])
    areas = pd.read_csv("out/areas.csv").query("index == 'toy_3' and time == '2000-08-01'")
    in_drought = (areas.parched + areas.thirsty).item() / (1 - areas.no_data.item())
    assert share == pytest.approx(100 * in_drought, abs=1)
    assert in_drought == pytest.approx((expected.sel(time="2000-08") >= 10).values.mean(), abs=0.02)
