"""The manual names all that is public, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

import gridspi
from gridspi.pipeline.config.options import Config

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("page", "names"),
    [("configuration", Config.model_fields), ("api", [*gridspi.__all__, *gridspi.plot.__all__])],
)
def test_every_public_name_is_in_its_page(page, names):
    words = set(re.findall(r"\w+", (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")))
    assert set(names) <= words


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda path: path.stem
)
def test_links(page):
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()
