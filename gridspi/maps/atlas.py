"""The layers of a finished run."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..errors import InputError
from ..geography.regions import cut_to
from ..indices.catalogue import index_named
from ..indices.class_schemes import Scheme, scheme_named
from ..periods.axis import TimeAxis
from ..periods.calendars import PERSIAN, STANDARD
from ..periods.step import MONTH
from ..results.stored_run import StoredRun
from .canvas import Canvas
from .language import Language, language_named
from .layers import Layer, index_layer, value_layer


class Panel(NamedTuple):
    """A layer, its month or period in words, and what a reader must know about it."""

    layer: Layer
    when: str
    cautions: list[str]


def latest_position(array: xr.DataArray) -> int | None:
    """Where the last period that has any value lies."""
    axis = TimeAxis.of(array)
    for position in np.argsort(axis.periods)[::-1]:
        if array.isel({axis.dim: position}).notnull().any():
            return int(position)
    return None


def cautions(attributes: dict[Any, Any], first: int, last: int, language: Language) -> list[str]:
    """What a reader must know about values that draw on the months from `first` to `last`."""
    notes = [language.say("synthetic")] if "gridspi_synthetic" in attributes else []
    for key in ("doubtful", "preliminary"):
        text = attributes.get(f"{key}_months", "")
        reached = [(a, b) for a, b in MONTH.parse_ranges(text) if a <= last and b >= first]
        if reached:
            calendar = PERSIAN if "/" in text else STANDARD
            months = language.months(reached[0][0], reached[-1][1], calendar)
            notes.append(language.say(key, months=months))
    return notes


class Atlas:
    """Every map that can be drawn of a run."""

    def __init__(self, run: StoredRun, scheme: Scheme, language: Language) -> None:
        self.run, self.scheme, self.language = run, scheme, language
        self.axis = TimeAxis.of(run.indices)

    @cached_property
    def _cells(self) -> tuple[xr.Dataset, xr.Variable | None]:
        """The region's window on the cells, with their places, and which of them lie inside."""
        indices, region = self.run.indices, self.run.region
        places = {f"place_{dim}": (dim, np.arange(n)) for dim, n in indices.sizes.items()}
        frame = xr.Dataset(places, indices.coords).drop_dims("time")
        return (frame, None) if region is None else cut_to(frame, region)

    def cut(self, array: xr.DataArray) -> xr.DataArray:
        """One map's cells within the region."""
        frame = self._cells[0]
        window = {dim: frame[f"place_{dim}"].values for dim in frame.dims}
        cut = array.compute().isel(window, missing_dims="ignore")
        coords = {name: x.variable for name, x in frame.coords.items() if name in cut.coords}
        if "crs" in self.run.indices:
            coords["crs"] = self.run.indices["crs"].variable
        return cut.assign_coords(coords)

    def masked(self, values: xr.DataArray) -> xr.DataArray:
        """A `cut` map with NaN outside the region."""
        inside = self._cells[1]
        return values if inside is None else values.copy(data=values.variable.where(inside).data)

    @cached_property
    def canvas(self) -> Canvas:
        """The ground of all of them."""
        return Canvas.of(self._cells[0], self.run.region, self.run.provinces)

    @property
    def provenance(self) -> list[str]:
        """The baseline and source."""
        language, attributes = self.language, self.run.indices.attrs
        years = language.years(attributes["baseline"], self.axis.calendar)
        source = language.name(attributes["source"])
        return [language.say("baseline", years=years), language.say("source", source=source)]

    def at_month(self, name: str, month: int) -> xr.DataArray | None:
        """A variable's map for a month, if the run has that."""
        array = self.run.find(name)
        if array is None or "time" not in array.dims:
            return None
        positions = np.flatnonzero(TimeAxis.of(array).periods == month)
        return self.cut(array.isel(time=positions[0])) if len(positions) else None

    def _index(self, values: xr.DataArray, month: int) -> Layer:
        name, language = str(values.name), self.language
        mask = self.run.rainless_mask(name)
        mask = None if mask is None else self.cut(mask)
        layer = index_layer(values, mask, self.axis.step.slot_of(month), self.scheme, language)
        lower, upper = (self.at_month(f"{name}_{end}", month) for end in ("lower", "upper"))
        if lower is None or upper is None:
            return layer
        return layer.with_band(lower, upper, lower.attrs["level"], language)

    def _values(self, values: xr.DataArray, month: int) -> Layer:
        language, attributes = self.language, values.attrs
        statistic, index = attributes.get("statistic"), attributes.get("index")
        about = ""
        if statistic == "width":
            about = language.say("width", level=language.percent(attributes["level"], "g"))
        elif statistic in ("required", "probability", "chance"):
            end = language.month(month + int(attributes["horizon"]), self.axis.calendar)
            about = language.say(statistic, month=end)
        elif statistic == "ks_pvalue":
            about = "Kolmogorov-Smirnov p-value; below 0.05 the distribution is rejected"
        layer, significant = value_layer(values, language, about), language.say("significant")
        mask = self.run.find(f"{index}_significant")
        if statistic == "slope" and mask is not None:
            return layer.hatched_where(self.cut(mask), f"{significant} (FDR {mask.fdr:g})")
        if statistic == "difference":
            pvalue = self.cut(self.run.variable(f"{index}_welch_pvalue"))
            return layer.hatched_where(pvalue < 0.05, f"{significant} (Welch, p < 0.05)")
        return layer

    def layer(self, name: str, month: int) -> Layer | None:
        """A variable that has a time axis, in one month, if the run has that."""
        values = self.at_month(name, month)
        if values is None:
            return None
        if name in self.run.index_variables:
            return self._index(values, month)
        return self._values(values, month)

    def cautions(self, first: int, last: int) -> list[str]:
        """What a reader must know about values that draw on these months."""
        return cautions(self.run.indices.attrs, first, last, self.language)

    def _panel_in_time(self, array: xr.DataArray, when: Any) -> Panel | None:
        axis = TimeAxis.of(array)
        position = latest_position(array) if when is None else axis.position(when)
        if position is None:
            return None
        month = int(axis.periods[position])
        layer = self.layer(str(array.name), month)
        assert layer is not None
        index = index_named(array.attrs.get("index", array.name))
        window = 1 if index is None else index.window
        label = self.language.month(month, self.axis.calendar)
        return Panel(layer, label, self.cautions(month - window + 1, month))

    def _panel_of_season(self, array: xr.DataArray, when: Any) -> Panel:
        step = self.axis.step
        month = self.axis.last if when is None else step.parse(when)
        layer = self._values(self.cut(array.isel({step.name: step.slot_of(month)})), month)
        season = self.language.month(month, self.axis.calendar).rpartition(" ")[0]
        return Panel(layer, season, self.cautions(0, 0))

    def panel(self, name: str, when: Any = None) -> Panel | None:
        """Any variable, by default in its latest month. None if it has no value in any."""
        array, axis = self.run.variable(name), self.axis
        if "time" in array.dims:
            return self._panel_in_time(array, when)
        if axis.step.name in array.dims:
            return self._panel_of_season(array, when)
        if when is not None:
            raise InputError(f"{name} has no months; leave out --time")
        period = self.language.months(axis.first, axis.last, axis.calendar)
        if "first" in array.attrs:
            period = f"{array.first} minus {array.second}"
        return Panel(self._values(self.cut(array), 0), period, self.cautions(axis.first, axis.last))


def atlas_of(run: StoredRun, scheme: str | None, language: str) -> Atlas:
    """A run's maps, in its own classes unless others are given."""
    return Atlas(run, scheme_named(scheme or run.settings["scheme"]), language_named(language))
