"""Palmer's indices, which are monthly by definition."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..errors import warn
from ..kernels.fitting.sample import Span
from ..kernels.palmer.calibration import calibrated
from ..kernels.palmer.moisture import departures_block
from ..kernels.palmer.spells import Spells, spells_block
from ..periods.baseline import Baseline
from ..periods.step import MONTH
from ..periods.years import Years
from .arrays.cell_blocks import Argument, Output, map_cells
from .arrays.labels import labelled
from .arrays.pandas_objects import AnyValues, like_input
from .arrays.series import Series, warn_of_impossible
from .class_schemes import PALMER, PALMER_Z
from .evaporation.sites import fixed_argument
from .fitting.fit_format import STATUS_FLAGS
from .record import INDEX_KEY, Computed, IndexRecord, Request, Variant

USUAL_CAPACITY = 150.0
_TITLES = {
    "pdsi": "Palmer Drought Severity Index",
    "phdi": "Palmer Hydrological Drought Index",
    "pmdi": "Palmer Modified Drought Index",
    "z": "Palmer Moisture Anomaly Index",
}
_PAST, _FIRST_MONTH = "fitted_month", "first_month"
# A month keeps this share of the index before it, so that little is left after so many.
_CARRY, _SPIN_UP = 0.897, 36


class _Past(NamedTuple):
    """The rain and PET that a saved fit was made from, which also lead up to later months."""

    first: int
    arguments: list[Argument]


def _continued(past: np.ndarray, first: int, later: np.ndarray, start: int) -> np.ndarray:
    """The past's months before `start`, any gap, and then the later ones."""
    joined = np.full((max(start - first, 0) + len(later), later.shape[1]), np.nan, later.dtype)
    before = past[: len(joined) - len(later)]
    joined[: len(before)], joined[-len(later) :] = before, later
    joined.flags.writeable = False
    return joined


def _indices(
    rain: Series,
    pet: Series,
    capacity: Argument,
    baseline: Baseline,
    by_wells: bool,
    past: _Past | None = None,
) -> tuple[dict[str, xr.DataArray], xr.DataArray]:
    """The four, by their usual names, and each calendar month's status."""
    axis, convert_rain, convert_pet = rain.axis, rain.convert, pet.convert
    if past is None:
        span = baseline.span(axis)
    else:
        ends = (MONTH.first_of(year) - past.first for year in (baseline.first, baseline.last + 1))
        start, stop = np.clip(list(ends), 0, past.arguments[0].variable.sizes[_PAST]).tolist()
        span = Span(past.first, start, stop)

    def on_blocks(p: np.ndarray, pe: np.ndarray, awc: np.ndarray, *old: np.ndarray) -> list[Any]:
        new: Sequence[np.ndarray] = convert_rain(p), convert_pet(pe)
        fitted = old or new
        departures = departures_block(fitted[0], fitted[1], awc, span)
        calibration = calibrated(departures, span, by_wells)
        if old:
            p, pe = (
                _continued(x, span.first_period, y, axis.first)
                for x, y in zip(old, new, strict=True)
            )
            no_baseline = Span(min(span.first_period, axis.first), 0, 0)
            departures = departures_block(p, pe, awc, no_baseline, calibration.soil)
        warn_of_impossible(departures.dropped_impossible, convert_rain.what)
        spells = spells_block(departures.weighted, calibration.factors, by_wells)
        return [*(axis.pick(x[-axis.span :]) for x in spells), calibration.status]

    arguments = [rain.argument, pet.argument, capacity, *(past.arguments if past else ())]
    outputs = [*(rain.output for _ in _TITLES), Output({MONTH.name: MONTH.slots}, np.int8)]
    *values, status = map_cells(on_blocks, arguments, outputs)
    settings = {
        "units": "1",
        INDEX_KEY: "scpdsi" if by_wells else "pdsi",
        "self_calibrating": str(by_wells).lower(),
        "baseline": str(baseline),
    }
    kind = ", self-calibrating" if by_wells else ""
    indices = {
        name: labelled(x, rain.array, name, {"long_name": _TITLES[name] + kind, **settings})
        for name, x in zip(Spells._fields, values, strict=True)
    }
    about = {"long_name": "whether the month could be calibrated", **STATUS_FLAGS}
    return indices, labelled(status, rain.array, "status", about)


def _as_past(series: Series) -> xr.DataArray:
    """A run's series, as its fit keeps it."""
    array = series.array.transpose(series.axis.dim, ...)
    attributes = {"long_name": f"{array.name} that was fitted", "units": "mm"}
    attributes[_FIRST_MONTH] = MONTH.label(series.axis.first)
    variable = xr.Variable((_PAST, *array.dims[1:]), array.data)
    return labelled(variable, array, str(array.name), attributes)


def _saved_past(saved: xr.Dataset, rain: Series) -> _Past:
    first = MONTH.parse(saved.palmer_pr.attrs[_FIRST_MONTH])
    start, gap = rain.axis.first, rain.axis.first - first - saved.sizes[_PAST]
    if gap > 0:
        warn(
            f"Palmer's indices lack the {gap} months between the fit's record and the input, and "
            "take them as normal; pass those too, or distrust the first three years",
            about=rain.axis.periods[rain.axis.periods < start + _SPIN_UP],
        )
    return _Past(first, [Argument(saved[f"palmer_{x}"].variable, (_PAST,)) for x in ("pr", "pet")])


def _compute(by_wells: bool, request: Request) -> Computed:
    record, rain, pet = SCPDSI if by_wells else PDSI, request.inputs["pr"], request.inputs["pet"]
    past = None if request.saved is None else _saved_past(request.saved, rain)
    capacity = Argument(rain.array["awc"].variable)
    indices, status = _indices(rain, pet, capacity, request.baseline, by_wells, past)
    names = {x.suffix: x.name or f"{record.key}_{x.suffix}" for x in record.variants}
    computed = Computed({names.get(key, record.key): x for key, x in indices.items()})
    computed.saved = {f"{record.key}_status": status}
    if past is None:
        computed.saved |= {"palmer_pr": _as_past(rain), "palmer_pet": _as_past(pet)}
    return computed


def _record(prefix: str, title: str, method: str) -> IndexRecord:
    note = "PMDI is the form of PDSI that later months do not revise."
    return IndexRecord(
        key=f"{prefix}pdsi",
        abbreviation=f"{prefix}PDSI",
        title=title,
        needs=("pr", "pet"),
        options=("awc",),
        compute=partial(_compute, bool(prefix)),
        fixed_window=MONTH.slots,
        carry=_CARRY,
        variants=(
            Variant("phdi", f"{prefix}PHDI", name=f"{prefix}phdi", title=_TITLES["phdi"]),
            Variant("pmdi", f"{prefix}PMDI", note, f"{prefix}pmdi", _TITLES["pmdi"]),
            Variant("z", f"{prefix}Z", title=_TITLES["z"], classes=PALMER_Z),
        ),
        shown_variants=("pmdi",),
        classes=PALMER,
        measures="the balance of water in the soil",
        bears_on="soil, crops and water supply alike",
        method=method,
    )


PDSI = _record("", _TITLES["pdsi"], "PDSI: Palmer's balance of rain, the soil's water and {pet}.")
SCPDSI = _record(
    "sc",
    f"Self-calibrating {_TITLES['pdsi']}",
    "scPDSI: Palmer's balance of rain, the soil's water and {pet}, scaled to each place.",
)


def palmer(
    pr: AnyValues,
    pet: AnyValues,
    awc: Any = USUAL_CAPACITY,
    *,
    baseline: Years = None,
    self_calibrating: bool = False,
) -> Any:
    """Palmer's (1965) monthly indices `pdsi`, `phdi`, `pmdi` and `z`, by the rules of NOAA's NCEI.

    Drought is moderate from -2 and extreme from -4. Later months revise `pdsi` and `phdi`, by up
    to 4, once they show whether a spell had ended; `pmdi` is never revised. The soil starts full,
    so the first years are spin-up. A missing month is NaN, and counts as normal for those after it.
    A cell is NaN if it has no rain, or some calendar month has no water or under 10 years.

    Args:
        pr, pet: As for `spei`.
        awc: The soil's available water capacity, in mm unless its `units` say otherwise: a number,
            a DataArray, or a mapping by station.
        baseline: The years of calibration, as for `spi`.
        self_calibrating: Scale each cell to its own extremes (Wells, Goddard and Hayes 2004).

    Example:
        >>> indices = gridspi.palmer(climate.pr, gridspi.thornthwaite(climate.tas), 150)
        >>> list(indices)
        ['pdsi', 'phdi', 'pmdi', 'z']
    """
    rain = Series.read(pr, "pr", "pr")
    demand = Series.read(pet, "pet", "pet").matched_to(rain, "pet")
    capacity = fixed_argument("awc", awc, rain)
    years = Baseline.within(rain.axis, baseline).warn_if_short()
    indices, _ = _indices(rain, demand, capacity, years, bool(self_calibrating))
    settings = {key: x for key, x in indices["pdsi"].attrs.items() if key != "long_name"}
    settings["awc"] = "a map" if capacity.variable.ndim else f"{capacity.variable.values:g} mm"
    variables = {name: x.variable for name, x in indices.items()}
    return like_input(xr.Dataset(variables, indices["pdsi"].coords, settings), pr)
