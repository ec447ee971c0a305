"""A variable's cells: their dimensions and coordinates under one set of names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError, listed, warn
from ...geography.coordinates import ATTRIBUTES, find_coordinate

MAPPING = "crs"
_KEPT_ATTRIBUTES = ("standard_name", "long_name", "units", "axis")
_HORIZONTAL = ("y", "rlat", "lat", "x", "rlon", "lon")


@dataclass(frozen=True, eq=False)
class CellLayout:
    """Along each dimension, the file's own name for it and its indices in our order."""

    sources: dict[str, str]
    orders: dict[str, np.ndarray]
    coords: dict[str, xr.Variable]

    @classmethod
    def as_given(
        cls, sizes: Mapping[str, int], places: Mapping[str, xr.Variable] | None = None
    ) -> "CellLayout":
        """Cells that keep their own names and order."""
        orders = {dim: np.arange(size) for dim, size in sizes.items()}
        return cls({dim: dim for dim in sizes}, orders, dict(places or {}))

    @property
    def sizes(self) -> dict[str, int]:
        """The length of each dimension."""
        return {dim: len(order) for dim, order in self.orders.items()}

    @property
    def spacing(self) -> float | None:
        """The distance between the cells of a regular grid, in degrees."""
        axes = [self.coords[dim].values for dim in ("lat", "lon") if self.sizes.get(dim, 0) > 1]
        return float(np.median(np.abs(np.diff(axes[0])))) if axes else None

    def places(self, cells: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The flat latitudes and longitudes of some cells, NaN where they are not known."""
        window = dict(zip(self.orders, cells, strict=True))
        sizes = {dim: len(indices) for dim, indices in window.items()}
        lat, lon = (
            self.coords.get(axis, xr.Variable((), np.nan))
            .isel(window, missing_dims="ignore")
            .set_dims(sizes)
            .values.ravel()
            for axis in ("lat", "lon")
        )
        return lat, lon

    def cut(self, places: Mapping[str, np.ndarray]) -> "CellLayout":
        """Only these places along each dimension."""
        orders = {dim: order[places[dim]] for dim, order in self.orders.items()}
        coords = {name: x.isel(places, missing_dims="ignore") for name, x in self.coords.items()}
        return CellLayout(self.sources, orders, coords)

    def __str__(self) -> str:
        def describe(dim: str) -> str:
            labels = self.coords[dim].values if dim in self.coords else None
            if labels is None or labels.dtype.kind != "f":
                return f"{self.sizes[dim]} {dim}"
            return f"{len(labels)} {dim} from {labels[0]:g} to {labels[-1]:g}"

        return " × ".join(map(describe, self.orders)) or "a single series"


def _eastward(degrees: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An order in which longitudes rise without crossing a seam, and their values in it."""
    order = np.argsort(degrees, kind="stable")
    rising = degrees[order]
    gaps = np.diff(rising, append=rising[0] + 360)
    if len(gaps) < 2 or gaps.max() <= 1.5 * max(gaps[-1], gaps[:-1].min()):
        return order, rising
    first = int(gaps.argmax()) + 1
    joined = np.concatenate([rising[first:], rising[:first] + 360])
    return np.roll(order, -first), joined - 360 if joined[-1] >= 360 else joined


def _plain(variable: xr.Variable, names: dict[str, str]) -> xr.Variable:
    values = variable.values
    if values.dtype.kind in "SO":
        texts = [
            x.decode(errors="replace") if isinstance(x, bytes) else str(x) for x in values.flat
        ]
        values = np.char.strip(texts).reshape(values.shape)
    attributes = {key: variable.attrs[key] for key in _KEPT_ATTRIBUTES if key in variable.attrs}
    return xr.Variable([names[str(dim)] for dim in variable.dims], values, attributes)


def _unproject(coords: dict[str, xr.Variable], dims: list[str], label: str) -> None:
    """Add latitude and longitude to a projected grid that came without them."""
    import pyproj

    try:
        crs = pyproj.CRS.from_cf(coords[MAPPING].attrs)
        y, x = (coords[dim] for dim in dims[-2:])
        metres = 1000.0 if str(x.attrs.get("units")).lower().startswith(("km", "kilo")) else 1.0
        geographic = crs.source_crs if crs.is_derived and crs.is_geographic else crs.geodetic_crs
        inverse = pyproj.Transformer.from_crs(crs, geographic, always_xy=True)
        lon, lat = inverse.transform(*np.meshgrid(x.values * metres, y.values * metres))
    except (pyproj.exceptions.ProjError, KeyError, ValueError) as error:
        warn(f"the grid mapping of {label} gives no latitudes ({error}); PET and maps need them")
        return
    for axis, own in zip("yx", (y, x), strict=True) if crs.is_projected else ():
        own.attrs.setdefault("standard_name", f"projection_{axis}_coordinate")
    for name, degrees in (("lat", lat), ("lon", lon)):
        coords[name] = xr.Variable(dims[-2:], degrees, ATTRIBUTES[name])


def _dimension_names(dims: list[str], places: dict[str, xr.Variable]) -> dict[str, str]:
    along = {axis: str(place.dims[0]) for axis, place in places.items() if place.ndim == 1}
    names = {dim: "station" if dim.lower() in ("station", "stations") else dim for dim in dims}
    for axis, dim in along.items():
        is_axis = list(along.values()).count(dim) == 1 and names[dim] != "station"
        names[dim] = axis if is_axis else "station"
    return names


def _rank(name: str, coordinate: xr.Variable | None, places: dict[str, xr.Variable]) -> int:
    """Ensemble members and the like come first, then north-south, then east-west."""
    hints: Any = coordinate.attrs if coordinate is not None else {}
    name = str(hints.get("axis", name)).lower()
    if name in _HORIZONTAL:
        return 2 + _HORIZONTAL.index(name) // 3
    return int(name == "station" or any(name in place.dims for place in places.values()))


def cell_layout_of(
    dataset: xr.Dataset, variable: str, skipped: set[str], label: str, lat: Any
) -> CellLayout:
    """A variable's cells. `skipped` are its dimensions of time; `lat` may name its latitude."""
    array = dataset[variable]
    dims = [str(dim) for dim in array.dims if dim not in skipped]
    found = {axis: find_coordinate(dataset, axis) for axis in ("lat", "lon")}
    if isinstance(lat, str):
        if lat not in dataset.variables:
            raise InputError(f"{label} has no latitude {lat!r}; it has {listed(dataset.variables)}")
        found["lat"] = lat
    places = {}
    for axis, name in found.items():
        place = dataset.variables[name] if name else None
        if place is not None and place.ndim > 2:  # WRF repeats its grid at every time
            place = place.isel(dict.fromkeys(skipped, 0), missing_dims="ignore")
        if place is not None and set(place.dims) <= set(dims):
            places[axis] = place
    names = _dimension_names(dims, places)
    ranks = {dim: _rank(names[dim], dataset.variables.get(dim), places) for dim in dims}
    # A level or ensemble of one is dropped, but one row of cells or one station is kept.
    dims = sorted((d for d in dims if array.sizes[d] != 1 or ranks[d]), key=lambda d: ranks[d])
    if any(array.sizes[dim] == 0 for dim in dims):
        raise InputError(f"{variable!r} in {label} has no cells; check how it was cut")
    labels = {
        names.get(str(name), str(name)): _plain(other, names)
        for name, other in dataset.variables.items()
        if other.ndim == 1
        and other.dims[0] in dims
        and name not in found.values()
        and (name in array.coords or other.dtype.kind in "SUO")
    }
    coords = labels | {axis: _plain(place, names) for axis, place in places.items()}
    if "station" in dataset.coords and dataset["station"].ndim == 0:
        coords["station"] = _plain(dataset.variables["station"], names)
    orders = {names[dim]: np.arange(array.sizes[dim]) for dim in dims}
    for axis in places:
        values = coords[axis].values
        # As written: float32's 28.1 is 28.100000381 once widened.
        values = values.astype(str).astype(float) if values.ndim == 1 else values.astype(float)
        if axis == "lon" and axis in orders:
            orders[axis], values = _eastward(values)
        elif axis in orders and not (np.diff(values) < 0).all():
            orders[axis], values = np.argsort(values), np.sort(values)
        coords[axis] = xr.Variable(coords[axis].dims, values, ATTRIBUTES[axis])
    if "lat" in coords and (np.abs(coords["lat"].values) > 90.001).any():
        raise InputError(f"{found['lat']!r} in {label} runs past ±90; name the latitude with --lat")
    mapping = array.attrs.get("grid_mapping", array.encoding.get("grid_mapping"))
    if mapping in dataset.variables:
        kept = {key: x for key, x in dataset[mapping].attrs.items() if not key.startswith("_")}
        coords[MAPPING] = xr.Variable((), np.int32(0), kept)
        if "lat" not in coords and len(dims) >= 2:
            _unproject(coords, list(orders), label)
    coords = {name: x.transpose(*orders, missing_dims="ignore") for name, x in coords.items()}
    return CellLayout({names[dim]: dim for dim in dims}, orders, coords)


def _agree(ours: np.ndarray, theirs: np.ndarray, name: str) -> bool:
    if ours.dtype.kind not in "fiu" or theirs.dtype.kind not in "fiu":
        return bool(np.array_equal(ours.astype(str), theirs.astype(str)))
    difference = np.abs((ours - theirs + 180) % 360 - 180 if name == "lon" else ours - theirs)
    steps = np.abs(np.diff(ours.ravel()))
    rounding = 0.01 * min(float(steps.min()), 1.0) if steps.size else 0.0
    return not (difference > np.fmax(rounding, 1e-4 + 1e-6 * np.abs(ours))).any()


def _sorted_places(labels: np.ndarray, dim: str) -> np.ndarray:
    return np.argsort((labels + 0.0037) % 360 if dim == "lon" else labels, kind="stable")


def in_order_of(reference: CellLayout, other: CellLayout) -> CellLayout | None:
    """`other` with its cells in the reference's order, or None if they are other cells."""
    if other.coords is reference.coords and list(other.orders) == list(reference.orders):
        return other
    if reference.sizes != other.sizes:
        return None
    places = {dim: np.arange(size) for dim, size in reference.sizes.items()}
    for dim in places.keys() & reference.coords.keys() & other.coords.keys():
        ours, theirs = (
            _sorted_places(space.coords[dim].values, dim) for space in (reference, other)
        )
        places[dim] = theirs[np.argsort(ours)]
    for name in {"lat", "lon", *places} & reference.coords.keys() & other.coords.keys():
        expected, found = reference.coords[name], other.coords[name]
        if set(expected.dims) != set(found.dims):
            return None
        found = found.isel(places, missing_dims="ignore").transpose(*expected.dims)
        if not _agree(expected.values, found.values, name):
            return None
    orders = {dim: other.orders[dim][places[dim]] for dim in places}
    return CellLayout({dim: other.sources[dim] for dim in places}, orders, reference.coords)
