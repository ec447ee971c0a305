"""A user's own outlines: GeoJSON, shapefile or GeoPackage, in any CRS."""

import json
import re
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..errors import InputError, listed, warn
from .borders import Outline

CREDIT_FIELD = "gridspi_credit"
_NAME_FIELDS = r"name|name_?(en|[1-3])|adm[1-3]_(en|name)|shapename|province|region|nom|nombre|نام"


def _read(path: Path) -> tuple[dict[str, Any], np.ndarray, dict[str, np.ndarray]]:
    import pyogrio

    if not path.exists():
        raise InputError(f"no file matches {path}; pass GeoJSON, a shapefile or a GeoPackage")
    try:
        layers = [name for name, kind in pyogrio.list_layers(path) if kind]
        if len(layers) > 1:
            warn(f"{path} has the layers {listed(layers)}; the first is used")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            meta, _, shapes, values = pyogrio.raw.read(path, layer=layers[0], force_2d=True)
        return meta, shapely.from_wkb(shapes), dict(zip(meta["fields"], values, strict=True))
    except (RuntimeError, IndexError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"{path} cannot be read as polygons ({error}); pass GeoJSON, a GeoPackage, or a "
            "shapefile with its .shx, .dbf and .prj"
        ) from error


def _names(fields: dict[str, np.ndarray], wanted: str | None, path: str, count: int) -> list[str]:
    if wanted is not None and wanted not in fields:
        raise InputError(f"{path} has no field {wanted!r}; it has {listed(fields, 30)}")
    texts = [name for name, values in fields.items() if values.dtype.kind == "O"]
    usual = [name for name in texts if re.fullmatch(_NAME_FIELDS, name, re.IGNORECASE)] or texts
    field = wanted or max(usual, key=lambda name: len(set(map(str, fields[name]))), default=None)
    values = fields[field] if field else [None] * count
    return [f"unnamed {n}" if x is None or x == "" else str(x) for n, x in enumerate(values, 1)]


def _in_degrees(shapes: np.ndarray, crs: Any, path: str) -> np.ndarray:
    import pyproj

    if crs and not pyproj.CRS(crs).equals("EPSG:4326", ignore_axis_order=True):
        west, _, east, _ = shapely.total_bounds(shapes)
        transform = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform
        # A straight edge is a curve in degrees, so it needs points along it.
        dense = shapely.segmentize(shapes, (east - west) / 200)
        shapes = shapely.transform(dense, transform, interleaved=False)
        for place in np.flatnonzero(np.ptp(shapely.bounds(shapes)[:, ::2], axis=1) > 180):
            shapes[place] = shapely.transform(
                shapes[place], lambda p: p + (p[:, :1] < 0) * [360, 0]
            )
    if not (np.abs(shapely.total_bounds(shapes)) <= (360, 90.01, 360, 90.01)).all():
        raise InputError(
            f"the coordinates of {path} are not degrees, and it names no CRS that makes them so; "
            "add its .prj file, or save it with its CRS"
        )
    return shapes


def given_outlines(source: Any, name_field: str | None = None) -> list[Outline]:
    """The polygons of a GeoDataFrame, of a mapping of names to shapes, or one shape."""
    if hasattr(source, "crs") and hasattr(source, "columns"):
        fields = {name: source[name].to_numpy() for name in source if name != source.geometry.name}
        return _outlines(np.array(source.geometry), fields, source.crs, name_field, "the regions")
    named = {"region": source} if isinstance(source, shapely.Geometry) else source
    if not isinstance(named, Mapping) or not all(map(shapely.is_geometry, named.values())):
        raise InputError(
            f"regions is a {type(source).__name__}; pass a country, a file, a GeoDataFrame, or "
            "a mapping of names to shapely polygons"
        )
    fields = {"name": np.array([*named], object)}
    return _outlines(np.array([*named.values()], object), fields, None, None, "the regions")


def read_outlines(path: Path, name_field: str | None = None) -> list[Outline]:
    """A file's polygons. Those with one name are joined."""
    meta, shapes, fields = _read(path)
    return _outlines(shapes, fields, meta["crs"], name_field, str(path))


def _outlines(
    shapes: np.ndarray, fields: dict[str, np.ndarray], crs: Any, name_field: str | None, path: str
) -> list[Outline]:
    names = np.array(_names(fields, name_field, path, len(shapes)), object)
    areas = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_empty(shapes)
    if not areas.any():
        raise InputError(f"{path} holds no polygon; pass outlines, not points or lines")
    if not areas.all():
        warn(f"in {path}, {listed(names[~areas])} have no polygon and are left out")
    names, shapes = names[areas], _in_degrees(shapes[areas], crs, path)
    for place in np.flatnonzero(~shapely.is_valid(shapes)):
        broken = shapes[place]
        shapes[place] = shapely.make_valid(broken, method="structure", keep_collapsed=False)
        # A ring that merely touches itself is common, and means the same once mended.
        if not broken.area or abs(shapes[place].area / broken.area - 1) > 1e-3:
            raise InputError(
                f"{names[place]!r} in {path} is an invalid polygon "
                f"({shapely.is_valid_reason(broken)}); mend it, as with QGIS's Fix geometries"
            )
    credit = str(fields[CREDIT_FIELD][0] or "") if CREDIT_FIELD in fields else ""
    return [
        Outline(name, shapely.union_all(shapes[names == name]), credit=credit)
        for name in dict.fromkeys(names)
    ]


def outlines_text(outlines: Iterable[Any]) -> str:
    """Outlines or regions as GeoJSON that `read_outlines` reads back."""
    features = [
        {
            "type": "Feature",
            "properties": {"name": outline.name, CREDIT_FIELD: outline.credit},
            "geometry": shapely.geometry.mapping(outline.shape),
        }
        for outline in outlines
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})
