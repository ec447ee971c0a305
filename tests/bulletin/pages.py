"""Runs for the bulletin's tests, and its words without a browser."""

import html
import json
import re
from pathlib import Path

import shapely

import gridspi

from .. import weather

NAMES = ["<script>alert(1)</script>", "=1+1", "$x$ #y"]


def write_regions(path, names):
    """Boxes of 1° by 2°, side by side from 50°E."""
    boxes = (shapely.box(50 + n, 34, 51 + n, 36).__geo_interface__ for n in range(len(names)))
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": box}
        for name, box in zip(names, boxes, strict=True)
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def run_of(data, folder, **options):
    options = {"scales": [12], "index": "spi", "maps": False} | options
    return gridspi.run(weather.saved(data, folder / "in.nc"), out=folder / "out", **options)


def text_of(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def opening(path):
    """The headline, key figures and summary of the bulletin's own month."""
    page = Path(path).read_text(encoding="utf-8")
    top = re.search('<div class="opening.*?</div>', page, re.DOTALL)[0]
    return text_of(top + re.search('<ul class="summary".*?</ul>', page, re.DOTALL)[0])
