"""gridspi.plot's maps of a user's own arrays."""

from pathlib import Path
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis.classes import warn_unless_index
from ...choices import SchemeName
from ...errors import InputError, listed
from ...geography.regions import Region, chosen_region, cut_to, provinces_of
from ...indices.arrays.cell_matching import on_cells_of
from ...indices.class_schemes import scheme_named
from ...indices.rainless_seasons import rainless_mask_of
from ...periods.axis import TimeAxis, record_axis
from ..atlas import Panel, latest_position
from ..canvas import Canvas
from ..captions import period_of, provenance_of
from ..drawing.map_axes import draw_layer, draw_legend
from ..drawing.map_page import map_page
from ..language import Language, language_named
from ..layers.findings import value_layer
from ..layers.layer import index_layer
from ..style import SQUARE, figure_for, lettering


def _region(country: str | None, region: str | Path | None) -> Region | None:
    return chosen_region(country, Path(region) if region else None)


def _band_at(band: xr.Dataset, values: xr.DataArray, label: str) -> xr.Dataset:
    """A band in one period, on the cells of that period's index."""
    axis = TimeAxis.of(band, "band", values.attrs.get("step"))
    for key in ("scale", "distribution", "baseline"):
        if key in values.attrs and band.attrs[key] != values.attrs[key]:
            raise InputError(f"the band's {key} is not the index's; bootstrap with the same one")
    return on_cells_of(band.isel({axis.dim: axis.position(label)}), values, [], "band")


def _map(
    panel: Panel, region: Region | None, about: list[str], language: Language, ax: Axes | None
) -> Figure:
    codes = panel.layer.codes.to_dataset(name="codes")
    cells = codes if region is None else cut_to(codes, region)[0]
    canvas = Canvas.of(cells, region, provinces_of(region))
    if ax is None:
        return map_page([panel], canvas, about, language)
    draw_layer(ax, canvas, panel.layer, language)
    draw_legend(ax, panel.layer, language)
    title = " · ".join(filter(None, [panel.layer.name, panel.when]))
    ax.set_title(title, size=10, **lettering(language))
    return figure_for(ax, SQUARE)[0]


def index_map(
    index: xr.DataArray,
    time: Any = None,
    *,
    country: str | None = None,
    region: str | Path | None = None,
    scheme: SchemeName = "mckee",
    band: xr.Dataset | None = None,
    fit: xr.Dataset | None = None,
    language: str = "en",
    ax: Axes | None = None,
) -> Figure:
    """One month of an index in named classes, by default the latest that has a value.

    Args:
        country, region: A country's name or ISO code, or a file of polygons, to cut the map to.
        band: What `bootstrap` returned for that month, to hatch where it includes 0.
        fit: The SPI's fit, which says where a month is normally dry; see `area_statistics`.

    Example:
        >>> figure = gridspi.plot.index_map(gridspi.spi(climate.pr, 3), "2005-09")
        >>> figure.texts[0].get_text()
        'SPI-3, September 2005'
    """
    axis = record_axis(index, "index")
    words = language_named(language).at_step(axis.step)
    index = index.compute() if time is None else index
    position = latest_position(index) if time is None else axis.position(time)
    if position is None:
        raise InputError("the index has no value in any month; check its input and baseline")
    month, values = int(axis.periods[position]), index.isel({axis.dim: position})
    warn_unless_index(index)
    rainless = rainless_mask_of(index, fit)
    layer = index_layer(values, rainless, axis.step.slot_of(month), scheme_named(scheme), words)
    if band is not None:
        ends = _band_at(band, values, axis.label(month))
        layer = layer.with_band(ends.lower, ends.upper, band.attrs["level"], words)
    about = provenance_of(index, words)
    panel = Panel(layer, words.month(month, axis.calendar), [])
    return _map(panel, _region(country, region), about, words, ax)


def value_map(
    values: xr.DataArray,
    *,
    significant: xr.DataArray | None = None,
    country: str | None = None,
    region: str | Path | None = None,
    ax: Axes | None = None,
) -> Figure:
    """One number for each cell, such as a band's width, the rain required, or a trend's slope.

    Cells where `significant` is false are hatched, since their value may be chance.

    Example:
        >>> trends = gridspi.trend(gridspi.spi(climate.pr, 12), fdr=0.1)
        >>> figure = gridspi.plot.value_map(trends.slope, significant=trends.significant)
        >>> figure.texts[0].get_text()
        "Sen's slope (year-1)"
    """
    several = [dim for dim in ("time", "month") if values.sizes.get(dim, 1) > 1]
    if several:
        raise InputError(f"the values vary along {listed(several)}; select one month")
    only_month = {dim: 0 for dim in ("time", "month") if dim in values.dims}
    words, values = language_named(), values.isel(only_month)
    layer = value_layer(values, words)
    if significant is not None:
        mask = significant.isel(only_month, missing_dims="ignore")
        mask = on_cells_of(mask, values, [], "significant")
        layer = layer.with_significance(mask, "", words)
    panel = Panel(layer, period_of(values, words), [])
    return _map(panel, _region(country, region), provenance_of(values, words), words, ax)
