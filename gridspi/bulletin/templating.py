"""The templates that the page and the PDF share."""

from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from ..maps import colours
from .contents import Contents
from .pictures.charts import HEIGHT
from .pictures.place_names import STATION_RADIUS

TEMPLATES = Path(__file__).with_name("templates")


def template(name: str, contents: Contents) -> jinja2.Template:
    """One of templates/, about a bulletin. It escapes all that it is given."""
    options: dict[str, Any] = {"trim_blocks": True, "lstrip_blocks": True, "autoescape": True}
    loader = jinja2.FileSystemLoader(TEMPLATES)
    environment = jinja2.Environment(loader=loader, undefined=jinja2.StrictUndefined, **options)
    words = contents.words
    environment.globals.update(
        bulletin=contents, maps=contents.maps, words=words, language=words.language, say=words.say
    )
    environment.globals.update(colours=colours, chart_height=HEIGHT, station_radius=STATION_RADIUS)
    environment.filters["flat"] = np.ravel
    environment.filters["ones"] = lambda mask: np.where(np.ravel(mask), 0, np.nan)
    return environment.get_template(name)
