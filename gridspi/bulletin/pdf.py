"""The bulletin as a PDF, set by Typst. All text goes to it as data, and so is never markup."""

import json
import math
import shutil
import tempfile
from pathlib import Path
from typing import Any

import matplotlib

from ..errors import InputError
from ..maps.language_files import FONTS
from .contents import Contents, OutlookSection
from .pictures.charts import Chart
from .pictures.maps import MapGroup, Panel
from .templating import TEMPLATES, template

_TEXTS = (
    *("title", "place", "issued", "mark", "places_heading", "droughts"),
    *("glossary", "method", "credits", "warnings", "made"),
)


def _plain(value: Any) -> Any:
    """Named tuples as mappings, and without NaN, which JSON lacks."""
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    return None if isinstance(value, float) and math.isnan(value) else value


class _Drawings:
    """Maps and charts, each as an SVG of its own."""

    def __init__(self, contents: Contents, families: list[str]) -> None:
        self._macros: Any = template("drawings.svg", contents).module
        self._maps, self._families = contents.maps, families

    def _panel(self, panel: Panel, is_lead: bool) -> dict[str, Any]:
        assert self._maps is not None
        views = [
            {
                "svg": str(self._macros.map_file(panel, number, is_lead, self._families)).strip(),
                "name": view.name,
                "aspect": view.height / view.width,
            }
            for number, view in enumerate(self._maps.views)
        ]
        return {"name": panel.layer.name, "detail": panel.detail, "views": views}

    def groups(self, groups: list[MapGroup], is_lead: bool = False) -> list[dict[str, Any]]:
        return [
            {"panels": [self._panel(panel, is_lead) for panel in panels], "legend": legend}
            for panels, legend in groups
        ]

    def chart(self, chart: Chart) -> dict[str, Any]:
        svg = str(self._macros.chart_file(chart)).strip()
        texts = {key: getattr(chart, key) for key in ("title", "up", "across", "legend")}
        return texts | {"svg": svg}

    def outlook(self, section: OutlookSection) -> dict[str, Any]:
        charts = {"fan": self.chart(section.fan), "fans": list(map(self.chart, section.fans))}
        return section._asdict() | charts


def _document(contents: Contents) -> dict[str, Any]:
    from ..maps.style import font_families

    language, masthead, maps = contents.words.language, contents.masthead, contents.maps
    families = list(
        dict.fromkeys([*font_families(*language.fonts)[:-1], "Vazirmatn", "DejaVu Sans"])
    )
    drawings = _Drawings(contents, families)
    groups, changes_heading, outlook = {}, "", contents.outlook
    if maps is not None:
        changes_heading, changes = maps.changes()
        groups = {
            "lead": drawings.groups([maps.alone(maps.lead.key)], is_lead=True),
            "indices": drawings.groups(maps.indices()),
            "weather": drawings.groups(maps.weather()),
            "changes": drawings.groups(changes),
            "outlook": drawings.groups(maps.outlook()),
        }
    code = language.code.replace("_", "-").partition("-")[0].lower()
    return {
        **{key: getattr(contents, key) for key in _TEXTS},
        **{key: getattr(masthead, key) for key in ("agency", "contact", "comment")},
        "logo": masthead.logo and f"logo.{masthead.logo.kind}",
        "month": contents.months[0],
        "maps": groups,
        "changes_heading": changes_heading,
        "outlook": outlook and drawings.outlook(outlook),
        "history": list(map(drawings.chart, contents.history)),
        "rain_chart": contents.rain_chart and drawings.chart(contents.rain_chart),
        "words": language.table["words"],
        "digits": language.table["digits"],
        "language": code if code.isalpha() and len(code) in (2, 3) else "en",
        "is_right_to_left": language.is_right_to_left,
        "fonts": families,
    }


def bulletin_pdf(contents: Contents) -> bytes:
    """On A4."""
    import typst

    document, logo = _document(contents), contents.masthead.logo
    own_fonts = {path.parent for path in contents.words.language.fonts}
    fonts = [FONTS, Path(matplotlib.get_data_path(), "fonts", "ttf"), *own_fonts]
    # Typst reads nothing outside this folder, whatever a logo links to.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = str(shutil.copy(TEMPLATES / "bulletin.typ", folder))
        (folder / "bulletin.json").write_text(json.dumps(_plain(document)), encoding="utf-8")
        if logo is not None:
            (folder / document["logo"]).write_bytes(logo.content)
        try:
            return bytes(typst.compile(source, root=name, font_paths=list(map(str, fonts))))
        except RuntimeError as error:
            if logo is None:
                raise
            reason = str(error).partition("\n")[0]
            raise InputError(
                f"the logo can't be put in a PDF ({reason}); save it as PNG"
            ) from error
