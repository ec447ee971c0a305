"""Everything that a run computes for one tile of cells."""

import xarray as xr

from ...analysis.outlook import TRACES, baseline_up_to, outlook_of
from ...file_names import CLIMATE, FIT, INDICES, OUTLOOK, RECOVERY, UNCERTAINTY
from ...indices.arrays.labels import about_index
from ...indices.arrays.series import Series
from ...indices.catalogue import INDICES as RECORDS
from ...indices.evaporation.pet import evaporation_of
from ...indices.fitting.bootstrap import band_of, checked_resampling
from ...indices.fitting.fit_format import merge_fits
from ...indices.fitting.goodness_of_fit import tests_of_fit
from ...indices.fitting.recipe import checked_clip
from ...indices.fitting.standardization import Standardization
from ...indices.jdi import JDI, CopulaBase
from ...indices.record import IndexRecord, Request
from ...indices.recovery import rain_to_recover
from ...periods.axis import TimeAxis
from ...periods.step import MONTH
from ...reading.forecasts import Forecast
from ..config.options import Config
from ..planning.open_settings import baseline_of, observed_part
from .tile_analyses import Products, analysed, classes_in_run


class _Tile:
    def __init__(self, climate: xr.Dataset, config: Config, saved: xr.Dataset | None) -> None:
        self.climate, self.config, self.saved = climate, config, saved
        self.baseline = baseline_of(config)
        self.clip = checked_clip(config.clip)
        self.at = None if config.at == ["all"] else config.at
        self.inputs: dict[str, Series] = {}
        self.indices: dict[str, xr.DataArray] = {}
        self.bands: dict[str, xr.DataArray] = {}
        # For fit.nc: the distributions, and all else.
        self.fits: dict[str, xr.Dataset] = {}
        self.tasks: list[Standardization] = []
        self.kept: dict[str, xr.DataArray] = {}

    def _evaporation(self) -> xr.DataArray:
        config = self.config
        assert config.pet is not None
        pet, kept = evaporation_of(
            self.climate, config.pet, self.baseline, config.hot_branch, self.saved
        )
        self.kept |= kept
        return pet

    def _input(self, name: str) -> Series:
        if name not in self.inputs:
            array = self._evaporation() if name == "pet" else self.climate[name]
            self.inputs[name] = Series.known(array)
        return self.inputs[name]

    def _examine(self, task: Standardization, fit: xr.Dataset) -> None:
        config = self.config
        if config.goodness_of_fit:
            self.kept |= about_index(tests_of_fit(task, fit), task.name)
        if config.uncertainty:
            resampling = checked_resampling(
                config.resamples, config.level, config.seed, self.clip, config.scheme
            )
            band = band_of(task, self.baseline, resampling, self.at, config.scheme)
            self.bands |= about_index(band, task.name)

    def add_index(self, record: IndexRecord) -> None:
        inputs = {name: self._input(name) for name in record.needs}
        options = {key: getattr(self.config, key) for key in record.options}
        request = Request(
            inputs,
            options,
            self.config.scales,
            self.baseline,
            self.clip,
            self.saved,
            self.config.step,
        )
        computed = record.compute(request)
        self.indices |= computed.variables
        # A weekly index has no axis for the daily PET that it is made of.
        if "pet" in inputs and inputs["pet"].axis.step.name == self.config.step:
            self.indices["pet"] = inputs["pet"].array
        for task, fit in computed.fits:
            self.fits[task.name] = fit
            self.tasks.append(task)
            self._examine(task, fit)
        self.kept |= computed.saved

    def recoveries(self) -> dict[str, xr.DataArray]:
        arrays: dict[str, xr.DataArray] = {}
        month = None if self.at is None else self.at[-1]
        for horizon in self.config.recovery:
            rain = self._input("pr")
            base = CopulaBase.of(rain, self.baseline, self.saved)
            needed = rain_to_recover(rain, base, horizon, month, self.config.zeros)
            # Its one month becomes a time axis, as the bands have.
            labels = [name for name in needed.coords if "time" in self.climate[name].dims]
            time = {name: needed[name].variable.set_dims("time") for name in labels}
            needed = needed.drop_vars(labels).expand_dims("time").assign_coords(time)
            arrays |= about_index(needed, JDI.key, f"{{}}_{horizon}")
        return arrays

    def _as_observed(self) -> "_Tile":
        """SPI and SPEI as they stood in the outlook's month. Even PET may draw on later ones."""
        climate = observed_part(self.climate, self.config)
        if climate.sizes["time"] == self.climate.sizes["time"]:
            return self
        baseline = baseline_up_to(self.baseline, TimeAxis.of(climate))
        plain = {"baseline": baseline, "uncertainty": False, "goodness_of_fit": False}
        tile = _Tile(climate, self.config.model_copy(update=plain), None)
        for key in self.config.index or ():
            if RECORDS[key].has_outlook:
                tile.add_index(RECORDS[key])
        return tile

    def outlooks(self, forecast: Forecast | None) -> dict[str, xr.DataArray]:
        config = self.config
        if not config.outlook:
            return {}
        tile = self._as_observed()
        arrays: dict[str, xr.DataArray] = {}
        for task in (task for task in tile.tasks if RECORDS[task.key].has_outlook):
            threshold = classes_in_run(task.name, config).drought_edge
            fit = tile.fits[task.name]
            outlook = outlook_of(task, fit, config.outlook, threshold, self.clip, forecast)
            names = {name: f"{OUTLOOK}_{name}" for name in outlook} | {TRACES: OUTLOOK}
            arrays |= about_index(outlook.rename(names), task.name)
        return arrays


def compute_products(
    climate: xr.Dataset, config: Config, saved: xr.Dataset | None, forecast: Forecast | None
) -> Products:
    """A tile's outputs under a resolved config, and under a saved fit if there is one."""
    tile = _Tile(climate.drop_vars("filled", errors="ignore"), config, saved)
    for key in config.index or ():
        if RECORDS[key].names(config.scales, config.step):
            tile.add_index(RECORDS[key])
    products = {INDICES: tile.indices, UNCERTAINTY: tile.bands}
    # At a shorter step these belong to the monthly result beside it.
    if config.step == MONTH.name:
        products |= {RECOVERY: tile.recoveries(), OUTLOOK: tile.outlooks(forecast)}
    products |= analysed(tile.indices, config)
    if config.climate:
        products[CLIMATE] = {str(name): array for name, array in tile.climate.items()}
    if saved is None:
        products[FIT] = merge_fits(tile.fits) | tile.kept
    return {file: arrays for file, arrays in products.items() if arrays}
