"""The same work by other programs, each called in its fastest documented way."""

import logging
import os
import warnings
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from .cubes import FIRST_YEAR

os.environ.setdefault("CLIMATE_INDICES_LOG_LEVEL", "ERROR")
from climate_indices import compute, indices

logging.disable(logging.WARNING)
warnings.simplefilter("ignore")
_MONTHLY = compute.Periodicity.monthly


def _years(values: np.ndarray) -> tuple[int, int, int]:
    return FIRST_YEAR, FIRST_YEAR, FIRST_YEAR + len(values) // 12 - 1


def climate_indices_spi(pr: np.ndarray, scale: int, distribution: str = "gamma") -> Any:
    """On the whole (time, lat, lon) block."""
    family = indices.Distribution[distribution]
    return indices.spi(pr, scale, family, *_years(pr), _MONTHLY, spatial_time_major=True)


def climate_indices_daily_spi(pr: np.ndarray, scale: int) -> Any:
    """On a whole block whose years all have 366 days."""
    years = (FIRST_YEAR, FIRST_YEAR, FIRST_YEAR + len(pr) // 366 - 1)
    gamma, daily = indices.Distribution.gamma, compute.Periodicity.daily
    return indices.spi(pr, scale, gamma, *years, daily, spatial_time_major=True)


def climate_indices_labelled_spi(pr: xr.DataArray, scale: int) -> Any:
    """By its xarray call, which makes up a 29 February for each common year."""
    import climate_indices

    return climate_indices.spi(pr, scale, indices.Distribution.gamma).transpose(*pr.dims).values


def climate_indices_spei(pr: np.ndarray, pet: np.ndarray, scale: int) -> Any:
    """Log-logistic, on the whole block."""
    family = indices.Distribution.loglogistic
    return indices.spei(pr, pet, scale, family, _MONTHLY, *_years(pr), spatial_time_major=True)


def climate_indices_pet(tas: np.ndarray, lat: np.ndarray) -> Any:
    """Thornthwaite, on the whole block."""
    degrees = np.broadcast_to(np.reshape(lat, (-1, 1)), tas.shape[1:])
    return indices.pet(tas, degrees, FIRST_YEAR, spatial_time_major=True)


def climate_indices_pdsi(pr: np.ndarray, pet: np.ndarray, awc: float) -> Any:
    """On the whole block. It takes inches, and also gives PHDI, PMDI and Z."""
    from climate_indices import palmer

    inches = (np.asarray(x, float) / 25.4 for x in (pr, pet, np.full(pr.shape[1:], awc)))
    # Only so, and in float64, does it take its Rust path.
    with np.errstate(all="ignore"):
        return palmer.pdsi(*inches, *_years(pr), spatial_time_major=True)[0]


def pyet_penman_monteith(data: xr.Dataset, elevation: float) -> Any:
    """On the whole cube, with the wind at 2 m."""
    import pyet

    lat = np.radians(data.lat).broadcast_like(data.tasmin.isel(time=0, drop=True))
    inputs = {"tmax": data.tasmax, "tmin": data.tasmin, "rs": 0.0864 * data.rsds}
    inputs |= {"rhmax": data.hursmax, "rhmin": data.hursmin}
    return pyet.pm_fao56(None, data.sfcWind, elevation=elevation, lat=lat, **inputs).values


def xclim_spi(pr: xr.DataArray, scale: int) -> Any:
    """With the closed-form fit, which is many times faster than its default."""
    from xclim.indices import standardized_precipitation_index

    options = {"freq": None, "window": scale, "method": "APP", "fitkwargs": {"floc": 0}}
    index = standardized_precipitation_index(pr.assign_attrs(units="mm/month"), **options)
    return index.transpose(*pr.dims).values.clip(-3.09, 3.09)


def window_totals(values: np.ndarray, scale: int) -> np.ndarray:
    """Totals along the first axis."""
    running = np.cumsum(values, axis=0, dtype=float)
    totals = np.full(values.shape, np.nan)
    totals[scale - 1], totals[scale:] = running[scale - 1], running[scale:] - running[:-scale]
    return totals


def gamma_probabilities(totals: np.ndarray, sample: np.ndarray) -> np.ndarray:
    """Under Thom's fit along the first axis of `sample`."""
    wet, known = (sample > 0).sum(axis=0), (sample >= 0).sum(axis=0)
    mean = np.nansum(sample, axis=0) / wet
    a = np.log(mean) - np.log(np.where(sample > 0, sample, 1)).sum(axis=0) / wet
    shape, q = (1 + np.sqrt(1 + 4 * a / 3)) / (4 * a), 1 - wet / known
    return np.asarray(q + (1 - q) * special.gammainc(shape, totals * shape / mean))


def numpy_jdi(pr: np.ndarray, *, by_margin: bool = False) -> np.ndarray:
    """A cell's n × n × 12 comparisons in one broadcast, or in 12 of n × n, which is faster."""
    cells = pr.reshape(len(pr), -1)
    by_year = (window_totals(cells, s).reshape(-1, 12, cells.shape[1]) for s in range(1, 13))
    margins = np.array([gamma_probabilities(x, x).reshape(cells.shape)[11:] for x in by_year])
    result = np.full(cells.shape, np.nan)
    for cell in range(cells.shape[1]):
        if by_margin:
            below = np.ones((margins.shape[1],) * 2, bool)
            for u in margins[..., cell].copy():
                below &= u <= u[:, None]
        else:
            u = margins[..., cell].T.copy()
            below = (u <= u[:, None]).all(axis=2)
        counts = below.sum(axis=1)
        ranks = np.searchsorted(np.sort(counts), counts, side="right")
        result[11:, cell] = special.ndtri(ranks / (len(counts) + 1))
    return result.reshape(pr.shape).clip(-3.09, 3.09)


def numpy_bootstrap(pr: np.ndarray, scale: int, resamples: int = 1000) -> np.ndarray:
    """The 95% band (2, months, *cells) up to scale 12, with gridspi's draws, a cell at a time."""
    totals = window_totals(pr.reshape(len(pr), -1), scale)
    draws = np.random.default_rng(0).integers(2**32, size=(len(pr) // 12, resamples))
    band = np.empty((2, *totals.shape))
    for cell, month in np.ndindex(totals.shape[1], 12):
        observed = totals[month::12, cell]
        pool = observed[~np.isnan(observed)]
        samples = pool[draws[: len(pool)] * len(pool) >> 32]
        scores = special.ndtri(gamma_probabilities(observed[:, None], samples)).clip(-3.09, 3.09)
        band[:, month::12, cell] = np.quantile(scores, [0.025, 0.975], axis=1)
    return band.reshape(2, *pr.shape)


def _event_statistics(series: np.ndarray) -> list[float]:
    changes = np.flatnonzero(np.diff(series < 0, prepend=False, append=False))
    starts, duration = changes[::2], np.diff(changes)[::2]
    depth = np.where(series < 0, -series.astype(float), 0)
    severity, peak = np.add.reduceat(depth, starts), np.maximum.reduceat(depth, starts)
    found = [len(starts), np.diff(starts).mean()]
    for measure in (duration, severity, severity / duration, peak):
        found += [measure.min(), measure.mean(), measure.max()]
    classes = np.digitize(series[~np.isnan(series)], [-2, -1.5, -1, 0, 1, 1.5, 2])
    return [*found, *np.bincount(classes, minlength=8) / len(classes)]


def numpy_event_statistics(index: np.ndarray) -> np.ndarray:
    """The same 22 maps, with each cell's series handled by whole-array NumPy."""
    return np.apply_along_axis(_event_statistics, 0, index)


def pymannkendall_trend(index: np.ndarray) -> np.ndarray:
    """Hamed and Rao's z and p-value, and the slope per year, a cell at a time."""
    import pymannkendall

    def tested(series: np.ndarray) -> list[float]:
        found = pymannkendall.hamed_rao_modification_test(series.astype(float))
        return [found.z, found.p, 12 * found.slope]

    return np.apply_along_axis(tested, 0, index)
