"""All that a file says about one variable, but for its values."""

import re
from typing import NamedTuple

import numpy as np

from ..stored.lengths import DAILY, MONTHLY
from ..stored.variable import StoredVariable
from . import providers
from .history import REDUCTIONS, Operation
from .providers import Provider


class Evidence(NamedTuple):
    """Files with equal evidence are decided together."""

    name: str
    # The user's unit, or else the file's.
    unit_text: str
    is_stated: bool
    provider: Provider
    operations: tuple[Operation, ...]
    # How far apart the values were that CDO reduced, if its bounds show that.
    sampling: float | None
    has_bounds: bool
    # The latest hour of the day that daily or monthly values are stamped with.
    hour: float
    is_on_first_days: bool
    # What cell_methods or the name says was done over time: sum, mean, daily mean, max or min.
    statistic: str
    says_daily: bool
    says_cumulative: bool
    # The Climate Data Store's products. A daily statistic may be "unknown".
    is_monthly_means: bool
    is_accumulation: bool
    is_as_downloaded: bool
    is_ensemble: bool
    daily_statistic: str

    def done(self, *kinds: str) -> list[Operation]:
        """The operations of these kinds."""
        return [operation for operation in self.operations if operation.kind in kinds]

    @property
    def reductions(self) -> list[Operation]:
        """The sums, means and extremes over time."""
        return self.done(*REDUCTIONS)


def _statistic(part: StoredVariable) -> str:
    methods = str(part.variable.attrs.get("cell_methods", "")).lower()
    if re.search(r"mean over days|time: mean \(interval: (1 day|24 h)", methods):
        return "daily mean"
    over_time = re.findall(r"time: (?:\w+: )?(sum|mean|max|min)", methods)
    for statistic in ("max", "min", "sum", "mean"):
        if statistic in over_time:
            return statistic
    return "sum" if part.name.lower().endswith("_sum") else ""


def _daily_statistic(marks: str) -> str:
    if not re.search(providers.DAILY_STATISTICS, marks):
        return ""
    named = re.search(providers.DAILY_RAIN_STATISTIC, marks)
    return named[1] if named else "unknown"


def evidence_of(part: StoredVariable, cadence: float, stated: str | None) -> Evidence:
    """Gather it. `stated` is the user's unit."""

    def says(pattern: str) -> bool:
        return bool(re.search(pattern, part.marks))

    is_ecmwf, days = part.provider.ecmwf, part.stamps.days
    hour, is_on_first_days = 0.0, False
    if is_ecmwf and cadence >= DAILY:
        hour = float((np.round(days % 1 * 24, 2) % 24).max())
    if is_ecmwf and cadence == MONTHLY:
        dates = np.floor(days).astype("M8[D]")
        is_on_first_days = bool((dates == dates.astype("M8[M]")).all())
    return Evidence(
        name=part.name,
        unit_text=(stated or part.units).strip(),
        is_stated=bool(stated),
        provider=part.provider,
        operations=part.operations,
        sampling=part.stamps.sampling,
        has_bounds=part.stamps.bounds is not None,
        hour=hour,
        is_on_first_days=is_on_first_days,
        statistic=_statistic(part),
        says_daily=says(providers.SAYS_DAILY),
        says_cumulative=bool(
            re.search(providers.SAYS_CUMULATIVE, f"{part.name.lower()} {part.marks}")
        ),
        is_monthly_means=says(providers.MONTHLY_MEANS),
        is_accumulation=says("grib_steptype=accum"),
        is_as_downloaded=says(providers.AS_DOWNLOADED),
        is_ensemble=part.space.sizes.get("number", 1) > 1 or says(providers.ENSEMBLE),
        daily_statistic=_daily_statistic(part.marks),
    )
