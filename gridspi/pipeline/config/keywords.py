"""The keywords of `run` and `update`, for editors. scripts/make_option_tables.py writes this."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, TypedDict

from ... import choices


class UpdateOptions(TypedDict, total=False):
    """The config's keys that an update may change."""

    variables: Mapping[str, str] | None
    units: Mapping[str, str] | None
    calendar: str | None
    lat: float | str | Mapping[str, float] | None
    date_column: str | None
    date_format: str | None
    station_column: str | None
    hour_column: str | None
    element_column: str | None
    value_column: str | None
    water_year: choices.WaterYearName | None
    missing: Sequence[str] | str | None
    encoding: str | None
    allow_missing_days: int | None
    checks: bool | None
    discharge_file: str | PathLike[str] | None
    outlook: int | None
    forecast: str | PathLike[str] | None
    bulletin: Sequence[str] | str | None
    pdf: bool | None
    lead_index: str | None
    agency: str | None
    logo: str | PathLike[str] | None
    contact: str | None
    credit: str | None
    issued: str | None
    comment: str | PathLike[str] | None
    workers: int | None
    memory: str | None
    scratch: str | PathLike[str] | None
    scheduler: str | None
    cluster: Mapping[str, Any] | None


class RunOptions(UpdateOptions, total=False):
    """The config's keys, in the forms that Python may give them."""

    format_version: int | None
    out: str | PathLike[str] | None
    source: choices.ClimateSource | None
    years: Sequence[int | None] | str | None
    fill_gaps: int | None
    country: str | None
    region: str | PathLike[str] | None
    region_name: str | None
    bbox: Sequence[float] | str | None
    provinces: str | PathLike[str] | None
    name_field: str | None
    fetch_provinces: bool | None
    index: Sequence[str] | str | None
    step: choices.StepName | None
    scales: Sequence[int] | int | str | None
    monthly_scales: Sequence[int] | int | str | None
    baseline: Sequence[int | None] | str | None
    distribution: choices.SpiDistribution | None
    method: choices.FitMethod | None
    zeros: choices.ZeroRule | None
    seasonal: bool | None
    spei_distribution: choices.SpeiDistribution | None
    pet: choices.PetMethod | None
    hot_branch: bool | None
    elevation: float | str | PathLike[str] | None
    wind_height: float | None
    awc: float | str | PathLike[str] | None
    clip: float | None
    fit: str | PathLike[str] | None
    uncertainty: bool | None
    resamples: int | None
    level: float | None
    seed: int | None
    goodness_of_fit: bool | None
    recovery: Sequence[int] | int | str | None
    at: Sequence[str] | str | None
    analyse: Sequence[str] | str | None
    events: Sequence[choices.EventKind] | choices.EventKind | str | None
    event_rule: choices.EventRule | None
    event_threshold: float | None
    event_trigger: float | None
    flash_drop: float | None
    flash_weeks: float | None
    areas: bool | None
    trends: bool | None
    trend_method: choices.TrendMethod | None
    trend_lags: int | None
    fdr: float | None
    compare: Sequence[Sequence[int | None] | str] | str | None
    discharge: str | None
    discharge_missing: float | None
    return_periods: Sequence[float] | float | str | None
    maps: bool | None
    climate: bool | None
    scheme: choices.SchemeName | None
    format: choices.StorageFormat | None
    compress: bool | None
    pack: bool | None
