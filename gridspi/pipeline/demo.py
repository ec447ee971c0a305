"""A generated 45-year cube over Iran, laid out as the Climate Data Store lays out ERA5."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ..errors import InputError
from ..file_list import has_mark
from ..results.stored_run import open_stored

INPUT_NAME = "synthetic_era5_iran.nc"
_LAT, _LON = np.arange(40, 24.9, -0.25)[:, None], np.arange(44, 63.6, 0.25)
_MONTHS = pd.date_range("1981-01", "2025-12", freq="MS")
_SEED = 7


def _bump(lat: float, lon: float, tall: float, wide: float, tilt: float = 0.0) -> np.ndarray:
    north = _LAT - lat
    return np.asarray(np.exp(-((north / tall) ** 2) - ((_LON - lon - tilt * north) / wide) ** 2))


def _anomalies(rng: np.random.Generator, degrees: float, memory: float) -> np.ndarray:
    """Standard normal fields that are alike over `degrees`, and keep `memory` of last month's."""

    def smoother(axis: np.ndarray) -> np.ndarray:
        knots = np.arange(axis.min() - degrees, axis.max() + degrees, degrees / 2)
        weights = np.exp(-(((axis[:, None] - knots) / degrees) ** 2))
        return np.asarray(weights / np.linalg.norm(weights, axis=1, keepdims=True))

    rows, columns = smoother(_LAT.ravel()), smoother(_LON)
    noise = rng.standard_normal((len(_MONTHS), rows.shape[1], columns.shape[1]))
    for month in range(1, len(noise)):
        noise[month] = memory * noise[month - 1] + np.sqrt(1 - memory**2) * noise[month]
    return np.asarray(rows @ noise @ columns.T)


def synthetic_cube() -> xr.Dataset:
    """Winter rain on the Zagros and the Caspian shore, central deserts, and lasting droughts."""
    rng = np.random.default_rng(_SEED)
    zagros, caspian = _bump(33, 48.5, 4.5, 2.2, tilt=-0.9), _bump(37.1, 50.8, 0.9, 3.2)
    deserts = np.minimum(_bump(34.2, 55, 1.6, 3) + _bump(30.5, 58.8, 2.4, 2.4), 1)
    annual = (130 + 14 * (_LAT - 25) + 480 * zagros + 1000 * caspian) * (1 - 0.8 * deserts)
    winter = np.cos(2 * np.pi * (_MONTHS.month.to_numpy() - 1.5) / 12)[:, None, None]
    seasonality = np.clip(1.25 - 0.035 * (_LAT - 25) - 0.6 * caspian, 0.3, 1)
    normal = annual / 12 * (1 + seasonality * winter)
    wetness = 0.5 * _anomalies(rng, 5, 0.92) + 0.8 * _anomalies(rng, 3, 0.1)
    wetness += 0.3 * _anomalies(rng, 0.7, 0.0)
    # The record ends in a drought over the east, so that the maps have something to show.
    wetness[-14:] -= 0.9 * _bump(31, 58, 6, 6)
    rain = np.maximum(normal * np.maximum(1 + 0.3 * wetness, 0) ** 2.5 / 1.17 - 1.5, 0)
    years = np.arange(len(_MONTHS))[:, None, None] / 12
    celsius = 27 - 0.85 * (_LAT - 25) - 7 * zagros + 3 * deserts + 0.03 * (years - 22)
    celsius = celsius - (8 + 0.35 * (_LAT - 25)) * winter + _anomalies(rng, 6, 0.3) - 0.4 * wetness
    dims, days = ("valid_time", "latitude", "longitude"), _MONTHS.days_in_month.to_numpy()
    tp = {"long_name": "Total precipitation", "units": "m", "GRIB_stepType": "avgad"}
    t2m = {"long_name": "2 metre temperature", "units": "K"}
    return xr.Dataset(
        {
            "tp": (dims, (rain / 1000 / days[:, None, None]).astype(np.float32), tp),
            "t2m": (dims, (celsius + 273.15).astype(np.float32), t2m),
        },
        {
            "valid_time": _MONTHS,
            "latitude": ("latitude", _LAT.ravel(), {"units": "degrees_north"}),
            "longitude": ("longitude", _LON, {"units": "degrees_east"}),
        },
        {"title": "Synthetic data in ERA5's layout, not observations", "gridspi_synthetic": "true"},
    )


def prepare_demo(out: Path) -> dict[str, Any]:
    """Write the demo's input, and return the arguments of its run."""
    out, holds_earlier_demo = out.absolute(), False
    if (out / "indices.nc").exists():
        with open_stored(out / "indices.nc") as earlier:
            holds_earlier_demo = "gridspi_synthetic" in earlier.attrs
        if not holds_earlier_demo:
            raise InputError(f"{out} holds a result from real data; choose another --out")
    if (out / INPUT_NAME).exists() and not has_mark(out / INPUT_NAME, b"gridspi_synthetic"):
        raise InputError(f"{out / INPUT_NAME} is not the demo's own; choose another --out")
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{out} cannot be written ({error.strerror}); choose another --out"
        ) from error
    synthetic_cube().to_netcdf(out / INPUT_NAME)
    return {
        "inputs": out / INPUT_NAME,
        "out": out,
        "overwrite": holds_earlier_demo,
        "country": "Iran",
        "baseline": (1991, 2020),
        "uncertainty": True,
        "recovery": [3],
        "outlook": 3,
    }
