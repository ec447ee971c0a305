"""Fetching: by itself, for a run whose config names its source, and for that run's updates."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, get_args

import numpy as np

from ..choices import FetchSource, PetMethod, StepName
from ..errors import InputError, check_choice, warnings_at_end
from ..fetching.orders import FIRST_YEAR, Order, box_around, revised_periods
from ..file_names import DOWNLOADS_NAME
from ..geography.regions import Region
from ..indices.evaporation.pet import PENMAN_MONTEITH
from ..periods.axis import TimeAxis
from ..periods.short_steps import step_named
from ..periods.step import MONTH
from ..periods.years import YearRange, Years
from ..results.publishing import locked
from .config.loading import load_config
from .config.options import Config
from .console import progress_for
from .planning.plan import region_of
from .progress import Progress


def _fetched(
    source: str, out: Path, region: Region, years: YearRange, config: Config, progress: Progress
) -> list[Path]:
    # The clients are imported only here, so that no other work waits for them.
    from ..fetching import chirps, era5, era5_days, provinces

    with locked(out):
        if source == "provinces":
            return [provinces.fetch_provinces(region, out, progress.say)]
        box, step = box_around(region, progress.say), config.step
        order = Order(out, box, years, progress.say, config.pet == PENMAN_MONTEITH)
        if source == "chirps":
            return chirps.fetch_chirps(order, step_named(step))
        reanalyses = {reanalysis.key: reanalysis for reanalysis in (era5.ERA5, era5.ERA5_LAND)}
        fetcher = era5.fetch_reanalysis if step == MONTH.name else era5_days.fetch_days
        return fetcher(reanalyses[source], order)


def _fetched_forecast(out: Path, region: Region, start: Any, progress: Progress) -> list[Path]:
    from ..fetching.seasonal import fetch_seasonal

    month = None if start is None else MONTH.parse(start)
    with locked(out):
        order = Order(out, box_around(region, progress.say), (None, None), progress.say)
        return fetch_seasonal(order, month)


def with_downloads(config: Config, progress: Progress) -> Config:
    """Fetch what a run's config names. The config that is returned has the provinces' file."""
    region = region_of(config) if config.source or config.fetch_provinces else None
    if region is not None and config.fetch_provinces and not config.provinces:
        (path,) = _fetched(
            "provinces", config.out / DOWNLOADS_NAME, region, (None, None), config, progress
        )
        config = config.model_copy(update={"provinces": path})
    if region is None or not config.source:
        return config
    # A year more gives the baseline's first months their whole windows.
    baseline_start = (config.baseline or (None,))[0]
    first = FIRST_YEAR if baseline_start is None else min(FIRST_YEAR, baseline_start - 1)
    years = config.years or (first, None)
    _fetched(config.source, Path(config.inputs[0]), region, years, config, progress)
    return config.model_copy(update={"bulletin": ["en"]}) if config.bulletin is None else config


def fetch_for_update(
    config: Config, region: Region | None, held: TimeAxis, unsure: np.ndarray, progress: Progress
) -> list[str]:
    """The files from the first `held` month that may be revised, or is `unsure`, to the latest."""
    assert config.source
    assert region
    first = held.step.year_of(unsure.min(initial=held.last - revised_periods(held.step) + 1))
    years = (int(first), None)
    paths = _fetched(config.source, Path(config.inputs[0]), region, years, config, progress)
    return list(map(str, paths))


def fetch(
    source: FetchSource,
    out: str | os.PathLike[str],
    *,
    country: str | None = None,
    bbox: Sequence[float] | str | None = None,
    years: Years = None,
    step: StepName = "month",
    pet: PetMethod | None = None,
    start: Any = None,
    progress: bool | Progress = False,
) -> list[Path]:
    """Download a country's or a box's climate, forecast or provinces, as `gridspi fetch` does.

    Only what is missing, or may have been revised, is fetched. If it is interrupted, the same call
    goes on from there.

    Args:
        source: "era5" or "era5-land", for rain and temperature, which need a key for the Climate
            Data Store; "chirps", for rain; "seasonal", for ECMWF's forecast of rain with its
            hindcasts, which needs the key too; or "provinces", from geoBoundaries.
        out: The folder for the files, which `run` takes as its input or its `forecast`.
        country: A name or ISO code.
        bbox: West, south, east and north, in degrees.
        years: Such as "1991-2025" or "1991-"; by default from 1981 on.
        step: That of the indices. A shorter one gets ERA5's days, or CHIRPS's dekads or pentads.
        pet: "penman-monteith" gets the reanalysis's dew point, radiation, pressure and wind too.
        start: A forecast's first month, such as "2025-10"; by default the latest that is out.
        progress: Show the progress on standard error.

    Returns:
        The files of those years, whether they are new or not.

    Example:
        >>> paths = gridspi.fetch("chirps", "data", country="Kenya")  # doctest: +SKIP
    """
    check_choice("the source", source, get_args(FetchSource))
    given = {
        "inputs": out,
        "out": out,
        "country": country,
        "bbox": bbox,
        "years": years,
        "step": step,
        "pet": pet,
    }
    config = load_config(None, {key: value for key, value in given.items() if value is not None})
    region = region_of(config)
    if region is None or (source == "provinces" and not country):
        options = "--country" if source == "provinces" else "--country or --bbox"
        raise InputError(f"{source} is fetched for a place; pass {options}")
    if source == "seasonal" and (years or pet or step != MONTH.name):
        raise InputError("a forecast is monthly rain, and is chosen by --start; pass only that")
    if source != "seasonal" and start is not None:
        raise InputError(f"--start chooses a seasonal forecast; for {source}, pass --years")
    with warnings_at_end(), progress_for(progress) as watcher:
        if source == "seasonal":
            return _fetched_forecast(config.out, region, start, watcher)
        return _fetched(source, config.out, region, config.years or (None, None), config, watcher)
