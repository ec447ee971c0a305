"""From a config to a checked plan. Every fault that can be found without the work is found here."""

import hashlib
import json
import math
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from ... import __version__
from ...analysis.areas import covering_of_run
from ...errors import InputError, listed, warn
from ...geography.coordinates import is_stations
from ...geography.overlaps import Overlaps
from ...geography.regions import Region, chosen_region, cut_to, provinces_of
from ...indices.arrays.cell_matching import on_cells_of
from ...indices.catalogue import INDICES
from ...indices.evaporation.pet import PENMAN_MONTEITH
from ...kernels.jit import DIGEST
from ...periods.axis import TimeAxis
from ...periods.short_steps import step_named
from ...periods.step import MONTH
from ...reading.climate import read_climate
from ...reading.files.containers import closing_inputs
from ...reading.files.file_states import FileState
from ...reading.fixed_maps import FIXED
from ...reading.forecasts import Forecast, read_forecast
from ...reading.gap_filling import fill_gaps
from ...reading.interpretation.auxiliaries import AUXILIARIES, WEATHER
from ...reading.options import ReadOptions, variable_options
from ...reading.stored.station_names import folded_name
from ...reading.totals.field import Field
from ...results.stored_run import open_stored
from ..computing.resources import check_memory, room_for_tables
from ..computing.tile_analyses import Products
from ..computing.tile_indices import compute_products
from ..config.options import OPERATIONAL_KEYS, READING_KEYS, Config
from ..writing.flood_scores import observed_floods
from .constants import with_constants
from .open_settings import needed_variables, observed_part, resolved, under_fit

_DOUBTFUL = "doubtful_months"


class RunInput(NamedTuple):
    """A lazy climate, and where it comes from. An update's lies in one plain file of ours."""

    cube: xr.Dataset
    # Those that its variables read, if they come from the user's files.
    fields: dict[str, Field]
    whole_periods: np.ndarray
    states: list[FileState]
    region: Region | None
    # In place of those that the config names.
    provinces: list[Region] | None = None
    # An update must not fail because the month's forecast is not out yet.
    needs_forecast: bool = True


@dataclass(frozen=True, eq=False)
class Plan:
    """A resolved config, and its lazy inputs cut to the region."""

    config: Config
    cube: xr.Dataset
    fields: dict[str, Field]
    # Those for which the time axis has all of the rain.
    whole_periods: np.ndarray
    region: Region | None
    inside: xr.Variable | None
    saved: xr.Dataset | None
    forecast: Forecast | None
    needs_forecast: bool
    # The products of one cell with no data, which show every output's type and attributes.
    template: Products
    provinces: list[Region]
    floods: list[xr.DataArray]
    # The region and then its provinces, and their cells if their statistics were asked for.
    area_names: list[str]
    overlaps: Overlaps | None
    # The input files, and then any saved fit, outline and forecast.
    inputs: list[FileState]
    others: list[FileState]

    @property
    def cell_sizes(self) -> dict[str, int]:
        """The length of each dimension but time."""
        return {str(dim): size for dim, size in self.cube.pr.sizes.items() if dim != "time"}

    @property
    def cells(self) -> int:
        """How many series there are."""
        return math.prod(self.cell_sizes.values())

    @property
    def rows(self) -> int:
        """The longest series that a kernel is given: the input's, after any saved sample."""
        return _rows_of(self.cube, self.saved)

    @property
    def is_stations(self) -> bool:
        """Whether the input is stations or a single series, and not a grid."""
        return is_stations(self.cube)

    @property
    def sources(self) -> list[FileState]:
        """Every file that the tiles depend on, as it was before it was read."""
        return [*self.inputs, *self.others]

    def fingerprint(self) -> str:
        """A digest of all that the numbers depend on: code, settings and the state of each file."""
        settings = self.config.model_dump(mode="json", exclude=OPERATIONAL_KEYS)
        text = json.dumps([__version__, DIGEST, settings, self.sources], default=str)
        return hashlib.sha256(text.encode()).hexdigest()

    def check_unchanged(self) -> None:
        """Refuse to go on if what was read may be part old and part new."""
        changed = [source.path for source in self.sources if source.has_changed]
        if changed:
            raise InputError(
                f"{listed(changed, 3)} changed while the run was reading; let whatever writes it "
                "finish, and run again"
            )


def _other_sources(config: Config) -> list[FileState]:
    """The files besides the climate that shape the tiles."""
    paths = [x for x in (config.fit, config.awc, config.elevation) if isinstance(x, Path)]
    paths = [path for path in paths if path.exists()]
    if config.region:
        # A shapefile is several files.
        parts = (config.region.with_suffix(suffix) for suffix in (".shx", ".dbf", ".prj"))
        paths += [config.region, *parts]
    return list(map(FileState.of, paths))


def _rows_of(cube: xr.Dataset, saved: xr.Dataset | None) -> int:
    return cube.sizes["time"] + (0 if saved is None else max(saved.sizes.values(), default=0))


def _forecast(config: Config, cube: xr.Dataset, scratch: Path, is_needed: bool) -> Forecast | None:
    if config.forecast is None or not config.outlook or config.step != MONTH.name:
        return None
    rain = observed_part(cube, config).pr
    try:
        return read_forecast(config.forecast, rain, TimeAxis.of(rain), config.outlook, scratch)
    except InputError as error:
        if is_needed:
            raise
        warn(f"the outlook uses no model, since {error}, and update with --forecast", about=())
        return None


def _template(
    cube: xr.Dataset, config: Config, saved: xr.Dataset | None, forecast: Forecast | None
) -> Products:
    corner = {dim: slice(0, 1) for dim in cube.pr.dims if dim != "time"}
    cell = cube.isel(corner)
    blank = cell.copy(data={name: np.full(x.shape, np.nan, x.dtype) for name, x in cell.items()})
    saved = None if saved is None else saved.isel(corner).load()
    return compute_products(blank, config, saved, forecast and forecast.isel(corner))


def _matched_fit(saved: xr.Dataset, cube: xr.Dataset, path: Path | None) -> xr.Dataset:
    lacking = set(cube.pr.dims) - {"time", *saved.dims}
    if lacking:
        raise InputError(
            f"{path} is on a different grid: it has no {listed(lacking)}; fit these cells first"
        )
    if "station" in cube.indexes and "station" in saved.indexes:
        spellings = {folded_name(str(name)): name for name in cube.indexes["station"]}
        fitted = [spellings.get(folded_name(str(name)), name) for name in saved.indexes["station"]]
        saved = saved.assign_coords(station=fitted)
        new = cube.indexes["station"].difference(saved.indexes["station"])
        if len(new):
            raise InputError(f"{path} has no fit for {listed(new)}; leave them out, or fit again")
        saved = saved.sel(station=cube.indexes["station"])
    fit = saved.drop_vars(["crs", "lat", "lon", "name", *FIXED], errors="ignore")
    fit = fit.assign_coords({dim: saved[dim] for dim in saved.indexes})
    for name in {"lat", "lon"} & set(saved.coords) & set(cube.coords) - set(saved.indexes):
        ours, theirs = (np.sort(data[name].values, axis=None) for data in (cube, saved))
        if ours.shape != theirs.shape or not np.allclose(ours, theirs, atol=0.01, equal_nan=True):
            raise InputError(
                f"{path} is on a different grid: its {name} differs; fit these cells first"
            )
    own_dims = [dim for dim in fit.dims if dim not in cube.dims]
    return on_cells_of(fit, cube.pr, own_dims, str(path))


def _provinces(config: Config, region: Region | None) -> list[Region]:
    """The user's, or the polygons of a region that has several, or a country's own."""
    if not (config.provinces or config.region or config.areas or config.maps or config.bulletin):
        return []
    provinces = provinces_of(region, config.provinces or config.region, config.name_field)
    return provinces if config.provinces or len(provinces) > 1 else []


def reading_options(config: Config, scratch: Path | None) -> ReadOptions:
    """The part of a config that says how to read the input."""
    needs = {need for key in config.index or () for need in INDICES[key].needs}
    weather = WEATHER if config.pet == PENMAN_MONTEITH else ()
    auxiliaries = (*weather, *(needs & AUXILIARIES.keys()))
    return ReadOptions(
        **config.model_dump(include=set(READING_KEYS)),
        step=step_named(config.step).fitted.name,
        auxiliaries=auxiliaries,
        needs_auxiliaries=bool(auxiliaries),
        scratch=scratch,
        memory=room_for_tables(config.memory),
    )


def prepared_cube(
    cube: xr.Dataset, config: Config, region: Region | None
) -> tuple[xr.Dataset, xr.Variable | None]:
    """A cube with its gaps filled and cut to the region, and which of its cells lie inside that."""
    if config.fill_gaps:
        cube = cube.assign(pr=fill_gaps(cube.pr, neighbours=config.fill_gaps))
    return (cube, None) if region is None else cut_to(cube, region)


def _repeat_doubts_of_fit(saved: xr.Dataset, cube: xr.Dataset) -> None:
    """A few months can't show what was plain in the whole record that the fit was made from."""
    axis, rain = TimeAxis.of(cube), cube.pr.attrs
    doubtful = np.intersect1d(axis.step.periods_in(saved.attrs.get(_DOUBTFUL, "")), axis.periods)
    doubtful = np.setdiff1d(doubtful, axis.step.periods_in(rain.get(_DOUBTFUL, "")))
    if len(doubtful):
        months = axis.step.ranges(doubtful, axis.calendar, every=True)
        warn(
            f"the run that made the fit doubted its data for {months}; unless that has been put "
            "right, it may show a false drought or wet spell",
            about=doubtful,
        )
        rain[_DOUBTFUL] = ", ".join(filter(None, [rain.get(_DOUBTFUL), months]))


def region_of(config: Config) -> Region | None:
    """The one that a config chooses."""
    region = chosen_region(config.country, config.region, config.bbox)
    if region is not None and config.region and config.region_name:
        return region._replace(name=config.region_name)
    return region


def make_plan(config: Config, scratch: Path, opened: ExitStack) -> Plan:
    """Read the inputs' headers, and settle and check the config against them.

    Archives are unpacked into `scratch`, and the files stay open until `opened` is closed.
    """
    opened.enter_context(closing_inputs())
    saved = None if config.fit is None else opened.enter_context(open_stored(config.fit))
    config = config if saved is None else under_fit(config, saved)
    region = region_of(config)
    cube, fields, _, inputs = read_climate(config.inputs, reading_options(config, scratch))
    if "pr" not in cube:
        raise InputError(
            f"every index needs precipitation, and the input has only {listed(cube.data_vars)}; "
            f"add its file, or name it with {variable_options('pr')}"
        )
    if saved is not None and config.checks:
        _repeat_doubts_of_fit(saved, cube)
    run_input = RunInput(cube, fields, fields["pr"].whole_periods(), inputs, region)
    return plan_of(config, run_input, scratch, opened)


def plan_of(config: Config, run_input: RunInput, scratch: Path, opened: ExitStack) -> Plan:
    """Like `make_plan`, for a climate that has been opened."""
    cube, fields, whole_periods, inputs, region, provinces, needs_forecast = run_input
    others = _other_sources(config)
    saved = None if config.fit is None else opened.enter_context(open_stored(config.fit))
    config = resolved(config, cube, whole_periods)
    cube, inside = prepared_cube(cube[needed_variables(config, cube)], config, region)
    cube = with_constants(cube, config)
    if is_stations(cube):
        cube = cube.load()
    if saved is not None:
        saved = _matched_fit(saved, cube, config.fit)
    if config.discharge and not is_stations(cube):
        raise InputError(
            "discharge is scored against a basin's table or stations; for a grid, use "
            "gridspi.flood_months and gridspi.detection_scores"
        )
    check_memory(config, _rows_of(cube, saved))
    forecast = _forecast(config, cube, scratch, needs_forecast)
    others += forecast.files if forecast else ()
    template = _template(cube, config, saved, forecast)
    floods = observed_floods(config, reading_options(config, scratch), cube.pr)
    provinces = _provinces(config, region) if provinces is None else provinces
    areas = [*filter(None, [region]), *provinces]
    if config.areas and not areas:
        raise InputError("areas need a region; pass --country, --region, --bbox or --provinces")
    return Plan(
        config=config,
        cube=cube,
        fields=fields,
        whole_periods=whole_periods,
        region=region,
        inside=inside,
        saved=saved,
        forecast=forecast,
        needs_forecast=needs_forecast,
        template=template,
        provinces=provinces,
        floods=floods,
        area_names=[area.name for area in areas],
        overlaps=covering_of_run(cube, region, provinces) if config.areas else None,
        inputs=inputs,
        others=others,
    )
