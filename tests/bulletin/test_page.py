"""The bulletin in a real browser, held to the run's NetCDF."""

import io
import re
import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from PIL import Image
from playwright.sync_api import expect, sync_playwright

import gridspi
from gridspi.bulletin import script_data

from .. import weather
from .pages import NAMES, run_of

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
PHONE = {"width": 360, "height": 740}
EDGES = [-2, -1.5, -1, 1, 1.5, 2]
COLOURS = ["6b3a06", "b06f1f", "dbb468", "fbfaf5", "80cdc1", "35978f", "01574f"]
# The view of `folder`: its 3° by 2°, and a margin of a twentieth of the longer side.
VIEW = (49.85, 33.85, 53.15, 36.15)


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def page(browser):
    """A desk's page, on which any console error, dialog or outside request is a failure."""
    page, faults = browser.new_page(viewport={"width": 1280, "height": 1300}), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog.dismiss() or "a dialog"))
    page.on("request", lambda asked: re.match("file:|data:", asked.url) or faults.append(asked.url))
    yield page
    page.close()
    assert not faults


def number(text):
    return float(re.search(r"[−+]?[\d.]+", text)[0].replace("−", "-"))


def rows(page, table="places"):
    """By the row's name and then by the heading."""
    shown = page.locator(f"table.{table}:visible")
    headings = shown.locator("thead th").all_text_contents()
    cells = (row.locator("bdi, td").all_text_contents() for row in shown.locator("tbody tr").all())
    return {row[0]: dict(zip(headings, row, strict=True)) for row in cells}


def spot(page, lon, lat, view=VIEW):
    box, (west, south, east, north) = page.locator("#map > svg").bounding_box(), view
    x = box["x"] + box["width"] * (lon - west) / (east - west)
    return x, box["y"] + box["height"] * (north - lat) / (north - south)


def point_at(page, lon, lat, view=VIEW):
    """The position and the values that the page then shows."""
    page.evaluate("document.getElementById('pointed-position').textContent = ''")
    page.mouse.move(*spot(page, lon, lat, view))
    expect(page.locator("#pointed-position")).not_to_be_empty()
    fields = page.locator("[data-value]").all()
    north, east = map(number, page.locator("#pointed-position").inner_text().split(","))
    return (east, north), {x.get_attribute("data-value"): number(x.inner_text()) for x in fields}


def show(page, layer, month):
    page.select_option("#layer", layer)
    (position,) = page.select_option("#month", label=pd.Timestamp(month).strftime("%B %Y"))
    expect(page.locator("#map > svg")).to_have_attribute("data-drawn", f"{layer} {position}")


def assert_coloured_as(page, values, view=VIEW, aside=0.0):
    """Each cell's colour on the screen, without what is drawn above it."""
    page.add_style_tag(content="#map :is(.names, rect, use, .targets) { display: none }")
    screen = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    cells = values.to_dataframe(name="value").reset_index()
    seen = (spot(page, x.lon + aside, x.lat - aside, view) for x in cells.itertuples())
    colours = [bytes(screen.getpixel(place)).hex() for place in seen]
    assert colours == [COLOURS[code] for code in np.digitize(cells.value, EDGES)]


def test_the_map_has_the_netcdfs_classes_in_any_layer_and_month(page, folder):
    indices = xr.load_dataset(folder / "indices.nc").sel(lat=slice(35.5, 34.5), lon=slice(50, 52.5))
    page.goto((folder / "bulletin.html").as_uri())
    assert_coloured_as(page, indices.spi_12[-1], aside=0.1)
    for layer, month in (("spei_3", "2015-03"), ("jdi_gaussian", "2015-12"), ("spi_12", "2015-01")):
        show(page, layer, month)
        inside = indices[layer].sel(time=f"{month}-01")
        assert_coloured_as(page, inside, aside=0.1)


def test_pointing_gives_the_netcdfs_values_and_the_weather(page, folder):
    indices, climate = (xr.load_dataset(folder / x) for x in ("indices.nc", "in.nc"))
    page.goto((folder / "bulletin.html").as_uri())
    for month, lon, lat, province in (("2015-12", 50.5, 35.5, 0), ("2015-04", 52.5, 34.5, 2)):
        show(page, "spi_3", month)
        position, shown = point_at(page, lon + 0.2, lat - 0.2)
        assert position == (lon, lat)
        assert page.locator("#pointed-name").inner_text() == NAMES[province]
        for name in ("spi_3", "spi_12", "spei_3", "spei_12", "jdi_gaussian"):
            stored = indices[name].sel(lon=lon, lat=lat, time=month).item()
            assert shown[name] == pytest.approx(stored, abs=0.00501)
        cell = climate.sel(lon=lon, lat=lat)
        year, normal = cell.sel(time=slice(month)).tail(time=12), cell.sel(time=slice("2010"))
        assert shown["pr_12"] == round(year.pr.sum().item())
        assert shown["pr_percent_12"] == round(100 * (year.pr.mean() / normal.pr.mean()).item())
        assert shown["tas_anomaly_12"] == round((year.tas.mean() - normal.tas.mean()).item(), 1)


def test_a_projected_grid(page, tmp_path):
    result = run_of(weather.projected(weather.climate(30, (5, 6))), tmp_path)
    page.goto(gridspi.report(result).as_uri())
    page.locator("#map > svg").hover()
    expect(page.locator("#pointed-position")).not_to_be_empty()
    north, east = map(number, page.locator("#pointed-position").inner_text().split(","))
    cells = result.indices.spi_12[-1].to_dataframe()
    apart = np.hypot(cells.lat.abs() - north, cells.lon.abs() - east)
    assert apart.min() < 0.01
    shown = number(page.locator("[data-value=spi_12]").inner_text())
    assert shown == pytest.approx(cells.spi_12[apart.idxmin()], abs=0.00501)


def test_earlier_months_of_a_large_grid_name_the_cell_that_they_show(page, tmp_path, monkeypatch):
    monkeypatch.setattr(script_data, "_MOST_EARLIER_VALUES", 1500)
    result = run_of(weather.climate(30, (8, 10)), tmp_path)
    page.goto(gridspi.report(result).as_uri())
    show(page, "spi_12", "2010-06")
    (lon, lat), shown = point_at(page, 52, 34, (49.75, 32.25, 54.75, 36.25))
    assert 0 < max(abs(lon - 52), abs(lat - 34)) <= 0.5
    stored = result.indices.spi_12.sel(lon=lon, lat=lat, time="2010-06").values
    assert shown["spi_12"] == pytest.approx(stored, abs=0.00501)


def test_stations(page, tmp_path):
    rain = weather.rain(30, (4,)).rename(cell="station")
    places = {"lon": ("station", [50.0, 51, 52, 53]), "lat": ("station", [35.0, 36, 35, 36])}
    result = run_of(rain.assign_coords(station=list("ABCD"), **places).to_dataset(), tmp_path)
    page.goto(gridspi.report(result).as_uri())
    show(page, "spi_12", "2010-02")
    stored = result.indices.spi_12.sel(time="2010-02-01").values
    fills = [x.get_attribute("fill") for x in page.locator("#map .station circle").all()]
    assert fills == [f"#{COLOURS[code]}" for code in np.digitize(stored, EDGES)]
    assert [number(rows(page)[x]["Value"]) for x in "ABCD"] == pytest.approx(stored, abs=0.00501)
    page.locator("#map .station").nth(2).click()
    expect(page.locator("#pointed-name")).to_have_text("C")
    expect(page.locator(".index .chosen")).to_have_text("C")


def test_choosing_a_province_draws_its_history(page, folder):
    page.goto((folder / "bulletin.html").as_uri())
    areas = pd.read_csv(folder / "areas.csv").query("index == 'spi_12'")
    for province, choose in (
        (2, lambda: page.mouse.click(*spot(page, 52.4, 35))),
        (0, lambda: page.locator(".places:visible tbody th", has_text=NAMES[0]).click()),
    ):
        shapes = [page.locator(f"[data-series='{key}']") for key in ("2", "mean")]
        before = shapes[1].get_attribute("d")
        choose()
        expect(shapes[1]).not_to_have_attribute("d", before)
        assert page.locator(".area .chosen").inner_text() == NAMES[province]
        share, mean = (np.array(re.findall(r"V(\d+)h", x.get_attribute("d")), int) for x in shapes)
        own = areas[areas.region == NAMES[province]][11:]
        drought = own.extreme_drought + own.severe_drought + own.moderate_drought
        assert 1 - share[11:] / 200 == pytest.approx(drought, abs=0.003)
        assert 3.2 * (1 - mean[11:] / 100) == pytest.approx(own["mean"], abs=0.017)


def test_the_words_and_tables_equal_the_netcdfs_shares(page, folder):
    page.goto((folder / "bulletin.html").as_uri())
    indices = xr.load_dataset(folder / "indices.nc")
    # The cells at the region's edges are half in it.
    across = xr.where(indices.lon.isin([50, 53]), 0.5, 1)
    down = xr.where(indices.lat.isin([34, 36]), 0.5, 1) * np.cos(np.radians(indices.lat))
    drought, severe = (
        (indices <= x).weighted(across * down).mean(["lat", "lon"]) for x in (-1, -1.5)
    )
    for back in (1, 2, 3):
        now = drought.spi_12[-back].item()
        assert page.locator(".headline:visible").inner_text() == f"{now:.0%} of land is in drought"
        said, whole = page.locator(".summary:visible").inner_text(), rows(page)["Land"]
        assert f"and {severe.spi_12[-back].item():.0%} in severe" in said
        assert f"A year earlier it was {drought.spi_12[-back - 12].item():.0%}" in said
        assert whole["In drought"] == f"{now:.0%}"
        assert whole["Month before"] == f"{drought.spi_12[-back - 1].item():.0%}"
        assert rows(page, "scales")["SPEI-3"]["In drought"] == f"{drought.spei_3[-back].item():.0%}"
        page.click("#earlier")


def test_sorting_holds_while_stepping(page, folder):
    page.goto((folder / "bulletin.html").as_uri())
    assert page.locator("#later").is_disabled()
    for backwards in (False, True):
        page.locator(".places th:visible", has_text="Mean index").click()
        page.click("#earlier")
        whole, *parts = rows(page).values()
        means = [number(row["Mean index"]) for row in parts]
        assert (whole["Name"], means) == ("Land", sorted(means, reverse=backwards))
    assert page.locator(".when:visible").inner_text() == "October 2015"


def test_without_scripts_its_own_month_is_whole(browser, folder):
    page = browser.new_page(java_script_enabled=False, viewport=PHONE)
    page.goto((folder / "bulletin.html").as_uri())
    assert page.locator("select:visible, nav:visible").count() == 0
    # The lead, five indices, three of weather, the change, two of recovery, and the band.
    assert page.locator("image.classes[href]:visible").count() == 13
    assert page.locator(".headline:visible").count() == 1
    assert set(rows(page)) == {"Land", *NAMES}


@pytest.mark.parametrize("name", ["bulletin.html", "bulletin-fa.html"])
def test_it_fits_a_phone_and_names_stay_text(page, folder, name):
    page.set_viewport_size(PHONE)
    page.goto((folder / name).as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert set(NAMES) < set(rows(page))
    assert NAMES[1] in page.locator("#map .narrow text").all_text_contents()


def test_persian(page, folder):
    page.goto((folder / "bulletin-fa.html").as_uri())
    assert page.locator("html").get_attribute("dir") == "rtl"
    assert page.locator(".when:visible").inner_text() == "آذر–دی ۱۳۹۴"
    assert page.evaluate("document.fonts.ready.then(() => document.fonts.check('1em Own'))")
    page.mouse.move(*spot(page, 51.5, 35))
    expect(page.locator("#pointed-position")).to_have_text("۳۵° شمالی، ۵۱٫۵° شرقی")
    text = page.locator("main").inner_text()
    for foreign in (*NAMES, "in.nc", "land", "Land", "Natural Earth", "GeoNames (CC BY 4.0)"):
        text = text.replace(foreign, "")
    assert not re.findall("[a-z0-9]+", text)
