"""The layers of a finished run."""

import os
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..analysis.normals import Normals
from ..analysis.outlook import LEAD
from ..errors import InputError
from ..file_names import CLIMATE, OUTLOOK
from ..geography.regions import cut_to
from ..indices.catalogue import index_named
from ..indices.class_schemes import Scheme, scheme_named
from ..indices.jdi import JDI
from ..periods.axis import TimeAxis
from ..periods.baseline import Baseline
from ..periods.calendars import PERSIAN, STANDARD
from ..results.stored_run import StoredRun
from .canvas import Canvas
from .language import Language, capitalised, language_named
from .layers.findings import RECOVERY_STATISTICS, finding_layer, recovery_layer
from .layers.layer import Layer, index_layer
from .layers.outlooks import OutlookMonth, basis_layer, chance_layer, quantile_layer, tendency_layer
from .layers.weather import WeatherVariable, weather_layer, weather_values, weather_variable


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
        reached = [(a, b) for a, b in language.step.parse_ranges(text) if a <= last and b >= first]
        if reached:
            calendar = PERSIAN if "/" in text else STANDARD
            months = language.months(reached[0][0], reached[-1][1], calendar)
            notes.append(language.say(key, months=months))
    return notes


def _along_time(array: xr.DataArray) -> xr.DataArray:
    """An outlook's variable by its months, and any other as it is."""
    return array.swap_dims({LEAD: "time"}) if LEAD in array.dims else array


class Atlas:
    """Every map that can be drawn of a run."""

    def __init__(self, run: StoredRun, scheme: Scheme, language: Language) -> None:
        self.run, self.scheme, self.axis = run, scheme, TimeAxis.of(run.indices)
        self.language = language.at_step(self.axis.step)
        self._mask_of = cache(self._cut_mask)

    @cached_property
    def _cells(self) -> tuple[xr.Dataset, xr.Variable | None]:
        """The region's window on the cells, with their places, and which of them lie inside."""
        indices, region = self.run.indices, self.run.region
        places = {f"place_{dim}": (dim, np.arange(n)) for dim, n in indices.sizes.items()}
        times = ["time", self.axis.step.fitted.name]
        frame = xr.Dataset(places, indices.coords).drop_dims(times, errors="ignore")
        return (frame, None) if region is None else cut_to(frame, region)

    @cached_property
    def _is_cut_already(self) -> bool:
        """As a run is to its own region."""
        frame, indices = self._cells[0], self.run.indices
        is_whole = all(size == indices.sizes[dim] for dim, size in frame.sizes.items())
        return is_whole and all(x.equals(indices[name]) for name, x in frame.coords.items())

    def cut(self, array: xr.DataArray) -> xr.DataArray:
        """One map's cells within the region."""
        frame, cut, coords = self._cells[0], array.compute(), {}
        if not self._is_cut_already:
            window = {dim: frame[f"place_{dim}"].values for dim in frame.dims}
            cut = cut.isel(window, missing_dims="ignore")
            coords = {name: x.variable for name, x in frame.coords.items() if name in cut.coords}
        if "crs" in self.run.indices:
            coords["crs"] = self.run.indices.variables["crs"]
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

    @cached_property
    def normals(self) -> Normals | None:
        """Of the climate, if the run has kept that."""
        if CLIMATE not in self.run.files:
            return None
        attributes = self.run.indices.attrs
        baseline, false = (
            Baseline.recorded(attributes["baseline"]),
            attributes.get("false_months", ""),
        )
        return Normals(self.run.files[CLIMATE], baseline, false, self.axis.step)

    def obstacle_to(self, variable: WeatherVariable) -> str:
        """Why some weather can't be drawn, and what to do about it; or nothing."""
        if self.normals is None:
            return "the result has not kept its climate; bring it in with gridspi update"
        if not self.normals.has(variable.quantity):
            return "the run has read no temperature; run again with an index that needs it"
        if variable.is_relative and not self.normals.has_baseline:
            return "the record does not hold the baseline's years; run on the whole record"
        return ""

    def _axis_of(self, array: xr.DataArray) -> TimeAxis:
        """A finding may have only some of the periods."""
        is_whole = array.sizes["time"] == len(self.axis)
        return self.axis if is_whole else TimeAxis.of(array, step=self.axis.step.name)

    def _cut_mask(self, name: str) -> xr.DataArray | None:
        mask = self.run.rainless_mask(name)
        return None if mask is None else self.cut(mask)

    def at_month(self, name: str, month: int) -> xr.DataArray | None:
        """A variable's map for a month, if the run has that."""
        array = self.run.find(name)
        if array is None or "time" not in (array := _along_time(array)).dims:
            return None
        positions = np.flatnonzero(self._axis_of(array).periods == month)
        return self.cut(array.isel(time=positions[0])) if len(positions) else None

    def _index(self, values: xr.DataArray, month: int) -> Layer:
        name, language = str(values.name), self.language
        mask = self._mask_of(name)
        layer = index_layer(values, mask, self.axis.step.slot_of(month), self.scheme, language)
        lower, upper = (self.at_month(f"{name}_{end}", month) for end in ("lower", "upper"))
        if lower is None or upper is None:
            return layer
        return layer.with_band(lower, upper, lower.attrs["level"], language)

    def _recovery(self, values: xr.DataArray, month: int) -> Layer:
        variables = self.run.index_variables
        now = self.layer(next(x for x in self.run.drawn_names if variables[x].record is JDI), month)
        assert now is not None
        end = self.language.month(month + int(values.attrs["horizon"]), self.axis.calendar)
        return recovery_layer(values, now, end, self.language)

    def outlook(self, name: str, month: int) -> OutlookMonth:
        """An index's, in one of the months that it covers."""
        maps = (self.at_month(f"{name}_{OUTLOOK}{x}", month) for x in ("", "_basis", "_median"))
        traces, basis, median = (array for array in maps if array is not None)
        threshold = self.run.index_variables[name].scheme(self.scheme).drought_edge
        return OutlookMonth(traces, basis, self._index(median.rename(name), month), threshold)

    def _outlook(self, values: xr.DataArray, month: int) -> Layer:
        name, language = values.attrs["index"], self.language
        outlook, observed = self.outlook(name, month), self.axis.step.parse(values.attrs["at"])
        start, now = language.month(observed, self.axis.calendar), self.layer(name, observed)
        assert now is not None
        statistic = values.attrs["statistic"].removeprefix(f"{OUTLOOK}_")
        if statistic == OUTLOOK:
            return tendency_layer(outlook, now, start, language)
        if statistic == "probability":
            return chance_layer(outlook, start, language)
        if statistic == "basis":
            return basis_layer(outlook, language)
        if statistic in ("median", "lower", "upper"):
            subject = capitalised(values.attrs["long_name"])
            return quantile_layer(
                self._index(values.rename(name), month), subject, outlook, language
            )
        return finding_layer(values, language)

    def _values(self, values: xr.DataArray, month: int) -> Layer:
        language = self.language
        statistic, index = values.attrs.get("statistic"), values.attrs.get("index")
        if LEAD in values.coords:
            return self._outlook(values, month)
        if statistic in RECOVERY_STATISTICS:
            return self._recovery(values, month)
        layer, mask = finding_layer(values, language), self.run.find(f"{index}_significant")
        if statistic == "slope" and mask is not None:
            return layer.with_significance(self.cut(mask), f"FDR {mask.fdr:g}", language)
        if statistic == "difference":
            pvalue = self.cut(self.run.variable(f"{index}_welch_pvalue"))
            return layer.with_significance(pvalue < 0.05, "Welch, 5%", language)
        return layer

    def layer(self, name: str, month: int) -> Layer | None:
        """A variable that has a time axis, in one month, if the run has that."""
        weather = weather_variable(name)
        if weather and self.normals and not self.obstacle_to(weather):
            amounts = self.cut(weather_values(self.normals, weather, month))
            return weather_layer(amounts, weather, self.language)
        values = None if weather else self.at_month(name, month)
        if values is None:
            return None
        if name in self.run.index_variables:
            return self._index(values, month)
        return self._values(values, month)

    def cautions(self, first: int, last: int) -> list[str]:
        """What a reader must know about values that draw on these months."""
        return cautions(self.run.indices.attrs, first, last, self.language)

    def _panel_in_time(
        self, array: xr.DataArray, name: str, window: int, when: Any
    ) -> Panel | None:
        axis = self._axis_of(array)
        if (
            LEAD in array.coords
            and when
            and axis.step.parse(when, axis.calendar) not in axis.periods
        ):
            raise InputError(f"the outlook is for {axis.extent}; choose one of those months")
        position = latest_position(array) if when is None else axis.position(when)
        if position is None:
            return None
        month = int(axis.periods[position])
        layer = self.layer(name, month)
        assert layer is not None
        label = self.language.month(month, self.axis.calendar)
        observed = month - int(array[LEAD][position]) if LEAD in array.coords else month
        return Panel(layer, label, self.cautions(observed - window + 1, observed))

    def _panel_of_season(self, array: xr.DataArray, when: Any) -> Panel:
        step = self.axis.step
        month = self.axis.last if when is None else step.parse(when)
        layer = self._values(self.cut(array.isel({step.fitted.name: step.slot_of(month)})), month)
        return Panel(layer, self.language.season(month, self.axis.calendar), self.cautions(0, 0))

    def _panel_of_weather(self, variable: WeatherVariable, when: Any) -> Panel | None:
        if obstacle := self.obstacle_to(variable):
            raise InputError(f"{variable.name} can't be drawn, since {obstacle}")
        index = self.run.indices[self.run.drawn_names[0]]
        return self._panel_in_time(index, variable.name, variable.window, when)

    def panel(self, name: str, when: Any = None) -> Panel | None:
        """Any variable, by default in its latest month. None if it has no value in any."""
        if weather := weather_variable(name):
            return self._panel_of_weather(weather, when)
        array, axis = _along_time(self.run.variable(name)), self.axis
        if "time" in array.dims:
            index = index_named(array.attrs.get("index", name))
            return self._panel_in_time(array, name, 1 if index is None else index.window, when)
        if axis.step.fitted.name in array.dims:
            return self._panel_of_season(array, when)
        if when is not None:
            raise InputError(f"{name} has no months; leave out --time")
        period = self.language.months(axis.first, axis.last, axis.calendar)
        if "first" in array.attrs:
            period = ""  # its name has both
        return Panel(self._values(self.cut(array), 0), period, self.cautions(axis.first, axis.last))


def atlas_of(run: StoredRun, scheme: str | None, language: str | os.PathLike[str]) -> Atlas:
    """A run's maps, in its own classes unless others are given."""
    return Atlas(run, scheme_named(scheme or run.settings["scheme"]), language_named(language))
