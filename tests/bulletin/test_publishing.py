"""A service's own bulletin: its masthead, its PDF, and what an update does with them."""

import base64
import html
import unicodedata
from pathlib import Path

import pandas as pd
import pypdf
import pytest
from PIL import Image

import gridspi

from .. import weather
from .pages import NAMES, text_of, write_regions

AGENCY, COMMENT = '<i>Met</i> & "Co" #panic()', "Dams at *41%*; <b>so</b> $5 #x.\n\nSecond."


@pytest.fixture
def own(cli):
    """The flags of a service, whose files are in the test's folder."""
    Image.new("RGB", (8, 8), "navy").save("logo.png")
    Path("comment.txt").write_text(COMMENT, encoding="utf-16")
    files = ("--logo", "logo.png", "--comment", "comment.txt")
    return ("--agency", AGENCY, "--contact", "desk@example.org", "--issued", "2016-01-05", *files)


def pages_of(path):
    texts = (page.extract_text() for page in pypdf.PdfReader(path).pages)
    shown = ("".join(x for x in text if unicodedata.category(x) != "Cf") for text in texts)
    return [" ".join(text.split()) for text in shown]


@pytest.mark.parametrize("name", ["b.html", "b.pdf"])
def test_the_services_own_words_stay_text(cli, folder, own, name):
    cli("report", folder, "--out", name, *own, "--credit", "Gauges of the River Board")
    is_pdf = name.endswith("pdf")
    text = " ".join(pages_of(name)) if is_pdf else text_of(Path(name).read_text(encoding="utf-8"))
    for words in (AGENCY, "desk@example.org", "Issued 5 January 2016", "River Board", *NAMES):
        assert words in text
    assert " ".join(COMMENT.split()) in text
    if not is_pdf:
        assert base64.b64encode(Path("logo.png").read_bytes()) in Path(name).read_bytes()


def test_a_pdf_has_page_numbers_and_repeats_a_tables_head(cli):
    names = [f"Gauge {number}" for number in range(130)]
    rain = weather.rain(30, (130,)).rename(cell="station").assign_coords(station=names)
    cli("run", weather.saved(rain.to_dataset(), "in.nc"), "--out", "out", "--no-maps", "--pdf")
    pages = pages_of("out/bulletin.pdf")
    assert [f"Page {n} of {len(pages)}" in x for n, x in enumerate(pages, 1)] == [True] * len(pages)
    with_rows = [page for page in pages[1:] if "Gauge" in page]
    assert len(with_rows) >= 2
    assert all("Name Class Value" in page for page in with_rows)


def test_a_persian_pdf_has_its_font(folder, tmp_path):
    path = gridspi.report(folder, language="fa", out=tmp_path / "fa.pdf")
    assert path.read_bytes().startswith(b"%PDF")
    assert b"Vazirmatn" in path.read_bytes()
    assert "خشکسالی" in unicodedata.normalize("NFKC", pages_of(path)[0])


def test_mistakes_write_nothing(cli, folder):
    Path("words.docx").write_bytes(b"PK\3\4\0\0\xff")
    Path("mine.pdf").write_bytes(b"%PDF-1.7 of the user's")
    for options, message in (
        (("--out", "b.docx"), "end it in .html or .pdf"),
        (("--out", "b"), "end it in .html or .pdf"),
        (("--out", "mine.pdf"), "not an earlier one of its kind"),
        (("--out", "b.html", "--logo", "words.docx"), "no whole PNG, JPEG or SVG"),
        (("--out", "b.html", "--comment", "words.docx"), "not plain text"),
        (("--out", "b.html", "--comment", "A dry month"), "pass its file as --comment"),
        (("--out", "b.html", "--issued", "5/1/2016"), "write it as 2025-09-05"),
        (("--out", "b.html", "--lead-index", "spi_5"), "choose from spi_3, spi_12"),
    ):
        assert message in cli("report", folder, *options, status=2).err
    assert {path.name for path in Path().iterdir()} == {"words.docx", "mine.pdf"}


def test_a_run_refuses_them_before_its_work(cli, era5):
    for options in (("--logo", "none.png"), ("--lead-index", "spi_5"), ("--bulletin", "xx")):
        assert "computing" not in cli("run", era5, "--out", "out", *options, status=2).err
    assert not Path("out").exists()


def test_an_update_keeps_the_masthead_but_not_last_months_comment(cli, own):
    data = weather.climate(31, start="1985-01")
    old = weather.saved(data.isel(time=slice(-1)), "old.nc")
    options = ("--scales", "3,12", "--no-maps", "--lead-index", "spei_3")
    cli("run", old, "--out", "out", *options, *own)
    Path("logo.png").unlink()
    cli("report", "out", "--out", "out/bulletin.pdf")
    assert "Dams at" in " ".join(pages_of("out/bulletin.pdf"))
    cli("report", "out", "--time", "2010-05")
    assert "Dams at" not in Path("out/bulletin.html").read_text(encoding="utf-8")
    cli("report", "out")
    assert Path("out/bulletins/2010-05.html").exists()

    said = cli("update", "out", weather.saved(data.isel(time=[-1]), "new.nc")).out
    assert "has no comment" in said
    page = Path("out/bulletin.html").read_text(encoding="utf-8")
    assert AGENCY in text_of(page)
    assert '<img src="data:image/png' in page
    assert "Judged by rain less evaporation over 3 months" in page
    assert "Dams at" not in page
    assert "January 2016" not in page
    assert "December 2015" in pages_of("out/bulletin.pdf")[0]
    assert {path.name for path in Path("out/bulletins").iterdir()} == {
        "2010-05.html",
        "2015-11.html",
        "2015-11.pdf",
    }


def test_report_takes_a_config(cli, folder):
    Path("desk.toml").write_text('agency = "Desk"\nissued = 2016-01-05\nlead_index = "spi_3"')
    cli("report", folder, "--config", "desk.toml", "--contact", "Room 5", "--out", "b.html")
    text = text_of(Path("b.html").read_text(encoding="utf-8"))
    for words in ("Desk Room 5", "Issued 5 January 2016", "Judged by rain over 3 months"):
        assert words in text


def test_names_stay_text_in_the_spreadsheet_and_the_map(cli, folder):
    assert "'=1+1" in set(pd.read_csv(folder / "areas.csv").region)
    for name in (*NAMES, "$\\nonsense$"):
        region = write_regions(Path("one.geojson"), [name])
        cli("map", folder, "--var", "spi_3", "--region", region, "--out", "map.svg")
        assert f"{name}: SPI-3" in html.unescape(Path("map.svg").read_text())
