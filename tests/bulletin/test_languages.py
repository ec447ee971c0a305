"""The languages that come with gridspi, and a user's own."""

import datetime
import tomllib
from pathlib import Path

import pytest

import gridspi
from gridspi.indices.catalogue import INDICES
from gridspi.indices.class_schemes import SCHEMES
from gridspi.maps import language_files
from gridspi.maps.language import language_named
from gridspi.maps.language_files import blanks_of

from .. import weather
from .pages import opening

FOLDER = Path(language_files.__file__).with_name("languages")


@pytest.mark.parametrize("code", ["ar", "es", "fa", "fr"])
def test_a_language_has_every_word_with_the_same_blanks(code, folder, tmp_path):
    english, own = (tomllib.loads((FOLDER / f"{x}.toml").read_text("utf-8")) for x in ("en", code))
    blanks = [{key: blanks_of(x) for key, x in table["words"].items()} for table in (own, english)]
    assert blanks[0] == blanks[1]
    schemes = [*SCHEMES.values(), *(x.classes for x in INDICES.values() if x.classes)]
    texts = [name for scheme in schemes for name in scheme.names]
    texts += [
        text for x in INDICES.values() for text in (x.title, x.measures, x.bears_on, x.method)
    ]
    assert set(filter(None, texts)) <= set(own["names"])
    assert "drought" not in opening(gridspi.report(folder, language=code, out=tmp_path / "b.html"))


@pytest.mark.parametrize(
    ("month", "label"), [((2005, 9), "شهریور–مهر ۱۳۸۴"), ((2006, 3), "اسفند ۱۳۸۴ – فروردین ۱۳۸۵")]
)
def test_a_gregorian_month_is_labelled_with_the_hijri_months_that_it_spans(month, label):
    assert language_named("fa").month(12 * month[0] + month[1] - 1, "standard") == label


def test_dates_and_plurals():
    nowruz = datetime.date(2024, 3, 20)
    assert language_named("fa").date(nowruz) == "۱ فروردین ۱۴۰۳"
    assert language_named("es").date(nowruz) == "20 de marzo de 2024"
    spans = [language_named("ar").span(count) for count in (1, 2, 3, 12)]
    assert spans == ["شهر واحد", "شهرين", "3 أشهر", "12 شهرًا"]


def test_a_users_own_file_serves_a_run_and_its_updates(cli):
    Path("sw.toml").write_text('[words]\nbasis = "<b>Kwa</b> {index}."', encoding="utf-8")
    data = weather.climate(31)
    old = weather.saved(data.isel(time=slice(-1)), "old.nc")
    cli("run", old, "--out", "out", "--scales", 3, "--no-maps", "--bulletin", "sw.toml", "--pdf")
    cli("update", "out", weather.saved(data.isel(time=[-1]), "new.nc"))
    assert "<b>Kwa</b> SPI-3." in opening("out/bulletin-sw.html")
    assert "In December 2011" in opening("out/bulletin-sw.html")
    assert Path("out/bulletin-sw.pdf").exists()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('[words]\nheadline = "{drougth}"', "may have {drought}, {place}"),
        ('[words]\nheadline = "{place.__class__}"', "has the blank"),
        ('[words]\nheadline = "{place"', "braces are paired"),
        ('[words]\nheadlin = "x"', "did you mean headline"),
        ('months = ["a"]', "needs 12"),
        ('direction = "up"', "ltr or rtl"),
        ('font = "Lost"', "Lost-Regular.ttf"),
        ("words = 3", "not of the same kind"),
        ("[warnings]\n'(' = 'x'", "missing )"),
        ("= broken", "not UTF-8 TOML"),
    ],
)
def test_a_fault_in_it_is_named(cli, folder, content, message):
    Path("sw.toml").write_text(content, encoding="utf-8")
    assert message in cli("report", folder, "--language", "sw.toml", status=2).err
