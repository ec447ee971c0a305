"""What is timed against what."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import xarray as xr

import gridspi

from . import cubes, peers

Work = Callable[[xr.Dataset], Any]


def _months(*shape: int) -> xr.Dataset:
    data = cubes.climate(*shape)
    return data.assign(pet=gridspi.thornthwaite(data.tas), spi=gridspi.spi(data.pr, 12))


class Comparison(NamedTuple):
    """Both sides take one `cube`, of this (periods, rows, columns)."""

    work: str
    peer: str
    ours: Work
    theirs: Work
    shape: tuple[int, int, int] = (900, 40, 80)
    cube: Callable[..., xr.Dataset] = _months


def _spi(data: xr.Dataset, scales: tuple[int, ...] = (1, 3, 12), **options: Any) -> Any:
    return [gridspi.spi(data.pr, scale, **options) for scale in scales]


def _jdi(data: xr.Dataset) -> Any:
    return gridspi.jdi(data.pr)


COMPARISONS = [
    Comparison(
        "Gamma SPI at 1, 3, 12",
        "climate-indices",
        _spi,
        lambda data: [peers.climate_indices_spi(data.pr.values, s) for s in (1, 3, 12)],
    ),
    Comparison(
        "Gamma SPI at 1, 3, 12",
        "xclim, closed form",
        _spi,
        lambda data: [peers.xclim_spi(data.pr, s) for s in (1, 3, 12)],
    ),
    Comparison(
        # In years of 366 days the two have the same slots, and the peer need not convert.
        "Daily SPI at 30, 366-day years",
        "climate-indices",
        partial(_spi, scales=(30,), step="day"),
        lambda data: [peers.climate_indices_daily_spi(data.pr.values, 30)],
        (40 * 366, 20, 40),
        partial(cubes.daily_rain, calendar="all_leap"),
    ),
    Comparison(
        "Daily SPI at 30, Gregorian",
        "climate-indices",
        partial(_spi, scales=(30,), step="day"),
        lambda data: [peers.climate_indices_labelled_spi(data.pr, 30)],
        (40 * 365 + 10, 20, 40),
        partial(cubes.daily_rain, calendar="standard"),
    ),
    Comparison(
        # At a scale of 1 the peer's time goes on exact tests of the fits that zeros have spoilt.
        "Pearson III SPI at 3",
        "climate-indices",
        partial(_spi, scales=(3,), distribution="pearson3"),
        lambda data: [peers.climate_indices_spi(data.pr.values, 3, "pearson")],
    ),
    Comparison(
        "Log-logistic SPEI at 1, 3, 12",
        "climate-indices",
        lambda data: [gridspi.spei(data.pr, data.pet, s) for s in (1, 3, 12)],
        lambda data: [
            peers.climate_indices_spei(data.pr.values, data.pet.values, s) for s in (1, 3, 12)
        ],
    ),
    Comparison(
        "Thornthwaite",
        "climate-indices",
        lambda data: gridspi.thornthwaite(data.tas),
        lambda data: peers.climate_indices_pet(data.tas.values, data.lat.values),
    ),
    *(
        Comparison(
            "Penman-Monteith, daily",
            "pyet",
            lambda data: gridspi.penman_monteith(data, elevation=100, wind_height=2, step="day"),
            lambda data: peers.pyet_penman_monteith(data, 100),
            (days, 20, 40),
            cubes.daily_weather,
        )
        for days in (40 * 365 + 10, 3650)
    ),
    Comparison(
        "PDSI",
        "climate-indices, in Rust",
        lambda data: gridspi.palmer(data.pr, data.pet, 152.4).pdsi,
        lambda data: peers.climate_indices_pdsi(data.pr.values, data.pet.values, 152.4),
    ),
    Comparison("JDI", "NumPy broadcast", _jdi, lambda data: peers.numpy_jdi(data.pr.values)),
    Comparison(
        "JDI",
        "NumPy, a margin at a time",
        _jdi,
        lambda data: peers.numpy_jdi(data.pr.values, by_margin=True),
    ),
    *(
        Comparison(
            "Bootstrap, 1,000 resamples",
            "NumPy and SciPy",
            lambda data: gridspi.bootstrap(data.pr, 3)[["lower", "upper"]].to_dataarray(),
            lambda data: peers.numpy_bootstrap(data.pr.values, 3),
            shape,
        )
        for shape in ((900, 4, 8), (900, 1, 1))
    ),
    Comparison(
        "Event statistics",
        "NumPy, by cell",
        lambda data: gridspi.event_statistics(data.spi).to_dataarray(),
        lambda data: peers.numpy_event_statistics(data.spi.values),
        (528, 165, 244),
    ),
    Comparison(
        "Mann-Kendall",
        "pymannkendall",
        # Over all lags, which is the test as published.
        lambda data: gridspi.trend(data.spi, lags=len(data.time) - 1).to_dataarray(),
        lambda data: peers.pymannkendall_trend(data.spi.values),
        (528, 40, 80),
    ),
]
