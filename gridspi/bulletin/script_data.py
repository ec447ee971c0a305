"""The numbers from which the page's script draws other maps and places."""

import base64
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from ..geography.footprints import wrapped
from ..maps.colours import NO_DATA
from ..maps.layers.layer import Layer
from .contents import Contents
from .pictures.charts import HEIGHT, index_limit, stride_for
from .pictures.maps import CHANGE, Maps
from .pictures.rasters import Raster

# Of all the earlier months' maps together. At under 3 bytes each, a page stays below 10 MB.
_MOST_EARLIER_VALUES = 1_800_000
# Added to a cell's code.
_HATCHED, _DOTTED = 64, 128


def _packed(values: Any, decimals: int = 0) -> dict[str, Any]:
    """Numbers as steps above the least, from 1, with NaN as 0. Bytes of a rank go together."""
    scaled = np.rint(np.ravel(values).astype(float) * 10**decimals)
    is_known = np.isfinite(scaled)
    least = scaled[is_known].min() if is_known.any() else 0
    steps = np.where(is_known, scaled - least + 1, 0).astype("<u8")
    planes = max((int(steps.max(initial=0)).bit_length() + 7) // 8, 1)
    content = zlib.compress(steps.view(np.uint8).reshape(-1, 8).T[:planes].tobytes(), 1)
    text = base64.b64encode(content).decode()
    return {"least": int(least), "decimals": decimals, "planes": planes, "bytes": text}


def _sample(maps: Maps, rasters: Sequence[Raster]) -> tuple[np.ndarray, dict[str, Any]]:
    """The cells that some rasters show, and the rasters as places among those."""
    footprint = maps.atlas.canvas.footprint
    sizes = {dim: footprint.sizes[dim] for dim in footprint.dims}
    lon, lat = (x.set_dims(sizes).values.ravel() for x in (footprint.lon, footprint.lat))
    cells = np.arange(len(lon))
    if rasters:
        cells = np.unique(np.concatenate([x.cells[x.cells >= 0] for x in rasters]))
    views = [
        {
            "box": raster.box,
            "columns": raster.cells.shape[1],
            "cells": _packed(np.where(raster.cells < 0, np.nan, cells.searchsorted(raster.cells))),
        }
        for raster in rasters
    ]
    places = {"lon": _packed(wrapped(lon[cells], 0.0), 2), "lat": _packed(lat[cells], 2)}
    return cells, {"views": views, **places}


def _layer_data(layer: Layer, cells: np.ndarray) -> dict[str, Any]:
    def of_cells(array: xr.DataArray | None) -> Any:
        return 0 if array is None else np.ravel(array)[cells]

    marks = _HATCHED * of_cells(layer.hatched) + _DOTTED * of_cells(layer.dotted)
    codes, values = of_cells(layer.codes) + marks, of_cells(layer.values)
    return {"codes": _packed(codes), "values": _packed(values, layer.decimals)}


def _maps_data(maps: Maps) -> dict[str, Any]:
    keys, (latest, *earlier) = [*maps.keys, CHANGE], maps.positions
    coarser = maps.rasters_within(_MOST_EARLIER_VALUES // max(len(keys) * len(earlier), 1))
    samples = [_sample(maps, rasters) for rasters in (maps.rasters, coarser)]
    months, styles = {}, {}
    for position in maps.positions:
        number = int(position != latest)
        layers = {key: layer for key in keys if (layer := maps.layer(key, position))}
        data = {key: _layer_data(layer, samples[number][0]) for key, layer in layers.items()}
        months[position] = {"sample": number, "layers": data}
        for key, layer in layers.items():
            names = ("colours", "labels", "ordered", "unit", "decimals")
            styles[key] = {name: getattr(layer, name) for name in names}
    return {
        "samples": [sample for _, sample in samples],
        "months": months,
        "styles": styles,
        "marks": {"hatched": _HATCHED, "dotted": _DOTTED},
        "noData": NO_DATA,
    }


def _history_data(contents: Contents) -> dict[str, Any]:
    """The series of the charts' shapes, over (places, months), as shares of their height."""
    lead, stride = contents.words.lead, stride_for(len(contents.words.axis))
    series = {
        "mean": (0.5 + lead.scheme.centred(lead.mean) / (2 * index_limit(contents.words)), 0.5)
    }
    if not lead.places.are_stations:
        series |= {str(code): (shares, 0) for code, shares in enumerate(lead.stacked)}
        series["lacking"] = (1 - lead.no_data, 1)
    return {
        key: {
            "levels": _packed(HEIGHT * (1 - shares[:, ::stride].clip(0, 1))),
            "base": HEIGHT * (1 - base),
            "stride": stride,
        }
        for key, (shares, base) in series.items()
    }


def script_data(contents: Contents) -> dict[str, Any]:
    """All of it, for JSON."""
    language = contents.words.language
    writing = {key: language.table[key] for key in ("digits", "decimal", "comma")}
    words = {
        key: language.table["words"][key] for key in ("north", "south", "east", "west", "no_data")
    }
    return {
        "writing": {**writing, **words, "minus": language.minus},
        "maps": contents.maps and _maps_data(contents.maps),
        "history": _history_data(contents),
    }
