"""The bulletin, in a real browser."""

import html
import json
import re
import shutil
import string
import tomllib
from pathlib import Path

import pandas as pd
import pytest
import shapely
from playwright.sync_api import sync_playwright

import gridspi.maps
from gridspi.maps.language import language_named

from .. import weather

NAMES = ["<script>alert(1)</script>", "=1+1", "$x$"]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def write_regions(path, names):
    boxes = (shapely.box(50 + n, 34, 51 + n, 36).__geo_interface__ for n in range(len(names)))
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": box}
        for name, box in zip(names, boxes, strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A run whose last year is dry in the west, over three oddly named provinces."""
    out, data = tmp_path_factory.mktemp("bulletin"), weather.climate(35, (6, 8))
    data.pr[-12:, :, :4] *= 0.6
    settings = {
        "region_name": "land",
        "scales": [3, 12],
        "maps": False,
        "areas": True,
        "uncertainty": True,
        "recovery": [1],
    }
    region = write_regions(out / "own.geojson", NAMES)
    gridspi.run(weather.saved(data, out / "in.nc"), out=out, region=region, **settings)
    region.unlink()
    for language in ("en", "fa"):
        gridspi.report(out, language=language)
    return out


@pytest.fixture(scope="module")
def browser():
    if not (path := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def page(browser):
    """A phone's page, on which any console error, dialog or outside request is a failure."""
    page, faults = browser.new_page(viewport={"width": 360, "height": 740}), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog.dismiss() or "a dialog"))
    page.on("request", lambda asked: re.match("file:|data:", asked.url) or faults.append(asked.url))
    yield page
    page.close()
    assert not faults


def rows(page):
    shown = page.locator(".sortable:visible tbody tr").all()
    return [row.locator("th, td").all_inner_texts() for row in shown]


def test_stepping(page, folder):
    page.goto((folder / "bulletin.html").as_uri())
    assert page.locator("#later").is_disabled()
    assert page.locator(".outlook:visible figure").count() == 3
    latest = page.locator("image:visible").first.get_attribute("href")
    for _ in range(11):
        page.click("#earlier")
    assert page.locator(".summary:visible").inner_text().startswith("In January 2015")
    assert page.locator("image:visible").first.get_attribute("href") != latest
    assert page.locator("#earlier").is_disabled()
    page.select_option("#month", label="June 2015")
    page.click("#later")
    assert page.locator(".when:visible").inner_text() == "July 2015"


def test_sorting_holds_while_stepping(page, folder):
    page.goto((folder / "bulletin.html").as_uri())
    for backwards in (False, True):
        page.locator("th:visible", has_text="Mean index").click()
        page.click("#earlier")
        whole, *parts = rows(page)
        means = [float(row[-1].replace("−", "-")) for row in parts]
        assert (whole[0], means) == ("Land", sorted(means, reverse=backwards))


def test_the_sentences_figures_equal_the_tables(page, folder):
    page.goto((folder / "bulletin.html").as_uri())
    areas = pd.read_csv(folder / "areas.csv").query("index == 'spi_12' and region == 'land'")
    drought = areas.extreme_drought + areas.severe_drought + areas.moderate_drought
    for back in range(3):
        said, (whole, worst, *_) = page.locator(".summary:visible").inner_text(), rows(page)
        assert f", {whole[1]} of land was" in said
        assert f"and {whole[3]} in severe" in said
        assert f"from {whole[2]} in" in said or whole[1] == whole[2]
        assert f"{worst[0]}\u2069 ({worst[1]})" in said
        assert whole[1] == f"{drought.iloc[-1 - back]:.0%}"
        assert f"ranks {areas['mean'].rank().iloc[-1 - back]:.0f} of 409" in said
        page.click("#earlier")


@pytest.mark.parametrize("name", ["bulletin.html", "bulletin-fa.html"])
def test_it_fits_a_phone_and_names_stay_text(page, folder, name):
    page.goto((folder / name).as_uri())
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert {row[0] for row in rows(page)[1:]} == set(NAMES)


def test_persian(page, folder):
    page.goto((folder / "bulletin-fa.html").as_uri())
    assert page.locator("html").get_attribute("dir") == "rtl"
    assert page.locator(".when:visible").inner_text() == "آذر–دی ۱۳۹۴"
    assert page.evaluate("document.fonts.ready.then(() => document.fonts.check('1em Own'))")
    text = page.locator("main").inner_text()
    for foreign in (
        *NAMES,
        "in.nc",
        "land",
        "Land",
        "Natural Earth",
        "gridspi",
        gridspi.__version__,
    ):
        text = text.replace(foreign, "")
    assert not re.findall("[a-z0-9]+", text)


def test_names_stay_text_in_the_spreadsheet_and_the_map(cli, folder):
    assert "'=1+1" in set(pd.read_csv(folder / "areas.csv").region)
    for name in (*NAMES, "$\\nonsense$"):
        region = write_regions(Path("one.geojson"), [name])
        cli("map", folder, "--var", "spi_3", "--region", region, "--out", "map.svg")
        assert f"{name}: SPI-3" in html.unescape(Path("map.svg").read_text())


def test_a_run_with_no_country_and_a_false_drought(cli):
    data = weather.climate(35, start="1991-01")
    data.pr.loc["2022-09":"2024-02"] *= 0.3
    source = weather.saved(weather.as_era5(data), Path("era5.nc").absolute())
    cli("run", source, "--out", "out", "--scales", "12", "--index", "spi", "--no-maps")
    cli("report", "out", "--time", "2023-06")
    text = Path("out/bulletin.html").read_text(encoding="utf-8")
    assert "In June 2023, 100% of the mapped area" in text
    assert re.search(r"<td>\w+ 202[12] \*</td>", text)
    assert "Iran\u2069 (100%)" in text
    assert "of its normal rain in 2022-09 to 2024-02" in text
    assert "within 1991-01 to 2025-12" in cli("report", "out", "--time", "1980-01", status=2).err


@pytest.mark.parametrize(
    ("month", "label"), [((2005, 9), "شهریور–مهر ۱۳۸۴"), ((2006, 3), "اسفند ۱۳۸۴ – فروردین ۱۳۸۵")]
)
def test_a_gregorian_month_is_labelled_with_the_hijri_months_that_it_spans(month, label):
    assert language_named("fa").month(12 * month[0] + month[1] - 1, "standard") == label


def test_every_language_has_every_word_with_the_same_blanks():
    def blanks(path):
        words = tomllib.loads(path.read_text(encoding="utf-8"))["words"]
        return {
            k: {part[1] for part in string.Formatter().parse(x)} - {None} for k, x in words.items()
        }

    folder = Path(gridspi.maps.__file__).with_name("languages")
    for path in folder.glob("*.toml"):
        assert blanks(path) == blanks(folder / "en.toml")
