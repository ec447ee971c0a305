"""A finished run's variables as a page of maps, or as a GeoTIFF."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from ..errors import InputError, listed
from ..geography.regions import chosen_region, provinces_of
from ..results.drafts import relist, replacing
from ..results.geotiff import write_geotiff
from ..results.stored_run import folder_of, open_run
from .atlas import Atlas, Panel, atlas_of
from .drawing.map_page import map_page
from .style import FORMATS, missing_glyphs_allowed, write_figure

_GEOTIFF = ("tif", "tiff")
_MOST_PANELS = 24
# All that the maps of every release have in common.
_FIGURE_MARK, _GEOTIFF_MARK = b"Matplotlib", b'name="provenance"'


class MapRequest(NamedTuple):
    """Each variable in each month, within the run's own region unless another is given."""

    names: Sequence[str]
    times: Sequence[Any]
    language: str
    scheme: str | None
    country: str | None
    region: Path | None
    provinces: Path | None

    def check_count(self, most: int, holder: str) -> None:
        """Refuse more maps than `holder` can take."""
        count = len(self.names) * len(self.times)
        if count == 0:
            raise InputError("no map was asked for; name a variable, such as spi_3")
        if count > most:
            raise InputError(
                f"{count} maps were asked for, and {holder} holds {most}; ask for fewer"
            )


@contextmanager
def _panels(source: Path, request: MapRequest) -> Iterator[tuple[Atlas, list[Panel]]]:
    outline = chosen_region(request.country, request.region)
    provinces = provinces_of(outline, request.provinces or request.region)
    with open_run(source, outline, provinces) as run:
        atlas = atlas_of(run, request.scheme, request.language)
        panels = []
        for name, time in itertools.product(request.names, request.times):
            panel = atlas.panel(name, time)
            if panel is None:
                raise InputError(f"{name} has no value in any month; choose another variable")
            panels.append(panel)
        yield atlas, panels


def draw_maps(source: Path, request: MapRequest) -> Figure:
    """The page of a run's maps."""
    request.check_count(_MOST_PANELS, "a page")
    with _panels(source, request) as (atlas, panels):
        return map_page(panels, atlas.canvas, atlas.provenance, atlas.language)


def _write_raster(source: Path, request: MapRequest, out: Path, classes: bool) -> None:
    with _panels(source, request) as (atlas, (panel,)), replacing(out, _GEOTIFF_MARK) as draft:
        layer = panel.layer
        tags = {"variable": request.names[0], "about": layer.about, "when": panel.when}
        tags["provenance"] = "; ".join([*atlas.provenance, *panel.cautions])
        if classes:
            tags |= {f"class_{code}": label for code, label in enumerate(layer.labels)}
            write_geotiff(atlas.masked(layer.codes), draft, tags, layer.colours)
        else:
            write_geotiff(atlas.masked(layer.values), draft, tags)


def write_maps(source: Path, request: MapRequest, out: Path, classes: bool) -> Figure | None:
    """Write a file of the kind that its suffix names. Returns the page, unless it is a GeoTIFF."""
    kind = out.suffix.lower().lstrip(".")
    if kind not in (*FORMATS, *_GEOTIFF):
        raise InputError(f"{out.name} names no known format; end it in {listed([*FORMATS, 'tif'])}")
    request.check_count(1 if kind in _GEOTIFF else _MOST_PANELS, out.name)
    if kind in _GEOTIFF:
        _write_raster(source, request, out, classes)
        return None
    page = draw_maps(source, request)
    with replacing(out, _FIGURE_MARK) as draft, missing_glyphs_allowed():
        write_figure(page, draft, kind)
    relist(folder_of(source), out)
    return page
