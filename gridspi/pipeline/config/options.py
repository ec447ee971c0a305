"""Every option of a run, declared once.

The flags come from here as the command starts. `scripts/make_option_tables.py` writes the manual's
table and the types of `gridspi.run`'s keywords.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

import tomli_w
from pydantic import BaseModel, ConfigDict, Field, model_validator

from ... import choices
from ...errors import listed
from ...file_names import DOWNLOADS_NAME
from .coercions import (
    Clip,
    Codes,
    EventKinds,
    IndexKeys,
    Languages,
    Latitude,
    Listed,
    NumberOrFile,
    Text,
    VariableNames,
    YearSpan,
)

FORMAT_VERSION = 1
REGION_KEYS = ("country", "region", "bbox")

FILES, READING, REGION, INDICES = "Files", "Reading the input", "Region", "Indices"
CERTAINTY, FINDINGS = "Uncertainty, recovery and outlooks", "Findings"
OUTPUT, BULLETIN, RESOURCES = "Output", "Bulletin", "Resources"


@dataclass(frozen=True)
class Option:
    """How a key is shown in --help and in the manual."""

    section: str
    help: str
    # An example of the flag's value.
    metavar: str | None = None
    # What happens without it, where the default's value does not say.
    otherwise: str | None = None
    has_flag: bool = True
    # Another spelling of the flag.
    alias: str | None = None


def _option(default: Any, section: str, help: str, *shown: Any, **options: Any) -> Any:
    field = Field(default)
    field.metadata.append(Option(section, help, *shown, **options))
    return field


_Count = Annotated[int, Field(ge=1)]
_NOT_EMPTY = Field(min_length=1)


class Config(BaseModel):
    """A run's settings, checked."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    format_version: int = _option(FORMAT_VERSION, FILES, "Of the config file.", has_flag=False)
    inputs: Annotated[list[str], _NOT_EMPTY] = _option(
        ..., FILES, "Files, folders or globs.", has_flag=False
    )
    out: Path = _option(..., FILES, "The result's folder.", "DIR")
    source: choices.ClimateSource | None = _option(
        None, FILES, "Fetch the input, into its one folder or else into DIR/data."
    )
    years: YearSpan | None = _option(
        None, FILES, "The years to fetch.", "1991-", "from 1981, or the baseline's start"
    )

    variables: VariableNames = _option(
        {}, READING, "A variable's name in the file, as pr=rrr24.", "VAR=NAME", alias="--variable"
    )
    units: dict[str, str] = _option({}, READING, "A variable's unit, as pr=mm/day.", "VAR=UNIT")
    calendar: str | None = _option(None, READING, "'persian' sums days into Solar Hijri months.")
    lat: Latitude = _option(None, READING, "A table's latitude: degrees north, or a column.")
    date_column: str | None = _option(None, READING, "A table's column of dates.")
    date_format: str | None = _option(None, READING, "Their format, as %d/%m/%Y.")
    station_column: str | None = _option(None, READING, "A table's column of stations.")
    hour_column: str | None = _option(None, READING, "A table's column of hours.")
    element_column: str | None = _option(
        None, READING, "Its column that names each row's variable."
    )
    value_column: str | None = _option(None, READING, "Its column of values.")
    water_year: choices.WaterYearName | None = _option(
        None, READING, "Whether a water year is numbered for the year that it starts or ends in."
    )
    missing: Codes = _option([], READING, "Values that stand for missing.", "999.9,n.d.")
    encoding: str | None = _option(
        None, READING, "A text table's, as cp1251.", otherwise="detected"
    )
    allow_missing_days: int = _option(0, READING, "Days that a month may lack.")
    checks: bool = _option(True, READING, "Doubt values that suit neither their place nor record.")
    fill_gaps: Annotated[int, Field(ge=0)] = _option(
        0, READING, "Fill stations' gaps from so many neighbours."
    )

    country: str | None = _option(
        None, REGION, "A name or ISO code. Cells that the border crosses are kept.", "NAME"
    )
    region: Path | None = _option(
        None,
        REGION,
        "GeoJSON, a shapefile or a GeoPackage, in any CRS. Several polygons are its provinces.",
    )
    region_name: str | None = _option(
        None,
        REGION,
        "Its name on maps and in the bulletin, or a lone station's.",
        otherwise="from the file",
    )
    bbox: Annotated[tuple[float, float, float, float], Listed] | None = _option(
        None, REGION, "West, south, east and north, in degrees.", "W,S,E,N"
    )
    provinces: Path | None = _option(
        None, REGION, "A file of your own provinces.", otherwise="the country's"
    )
    name_field: str | None = _option(None, REGION, "The field that names them.")
    fetch_provinces: bool = _option(
        False, REGION, "Fetch the country's current provinces from geoBoundaries."
    )

    index: IndexKeys | None = _option(
        None,
        INDICES,
        "Of spi, spei, jdi, pdsi, scpdsi, eddi, rdi, percent_of_normal, deciles and ssi.",
        "spi,jdi",
        "SPI, SPEI and JDI, as the input allows",
    )
    step: choices.StepName = _option("month", INDICES, "What the scales count.")
    scales: Annotated[list[_Count], Listed, _NOT_EMPTY] = _option(
        [1, 3, 6, 12],
        INDICES,
        f"The windows, in steps, up to {choices.LONGEST_SCALE} months.",
        "3,12",
        "1,3,6,12 months; at a shorter step, about 1 and 3 months",
    )
    monthly_scales: Annotated[
        list[Annotated[int, Field(ge=1, le=choices.LONGEST_SCALE)]], Listed
    ] = _option(
        [],
        INDICES,
        "At a shorter step, these scales too, with JDI and Palmer, in DIR/monthly.",
        "3,12",
    )
    baseline: YearSpan | None = _option(
        None,
        INDICES,
        "The fit's years. An end may be left open, as in 1991- or -2020.",
        "1991-2020",
        "the whole record",
    )
    distribution: choices.SpiDistribution = _option("gamma", INDICES, "SPI's distribution.")
    method: choices.FitMethod | None = _option(
        None, INDICES, "How gamma is fitted.", otherwise="thom"
    )
    zeros: choices.ZeroRule = _option("classic", INDICES, "A rainless total's score.")
    seasonal: bool = _option(True, INDICES, "Fit SPI to each calendar month apart.")
    spei_distribution: choices.SpeiDistribution = _option(
        "log-logistic", INDICES, "SPEI's distribution."
    )
    pet: choices.PetMethod | None = _option(
        None, INDICES, "Where PET comes from.", otherwise="thornthwaite"
    )
    hot_branch: bool = _option(False, INDICES, "Willmott's curve for Thornthwaite from 26.5 °C up.")
    elevation: NumberOrFile | None = _option(
        None,
        INDICES,
        "For Penman-Monteith: metres, or a map.",
        "M|FILE",
        "the input's, or from its pressure",
    )
    wind_height: Annotated[float, Field(ge=0.5, le=100)] | None = _option(
        None, INDICES, "The wind's height, in metres.", otherwise="the input's, or 10"
    )
    awc: NumberOrFile | None = _option(
        None, INDICES, "For Palmer, the water that the soil holds: mm, or a map.", "MM|FILE", "150"
    )
    clip: Clip = _option(3.09, INDICES, "The bound on each index, or 'none'.")
    fit: Path | None = _option(None, INDICES, "An earlier run's fit.nc, to apply.")

    uncertainty: bool = _option(False, CERTAINTY, "Bootstrap bands for SPI and SPEI.")
    resamples: int = _option(1000, CERTAINTY, "Refits for each band.")
    level: float = _option(0.95, CERTAINTY, "The bands' level.")
    seed: int = _option(0, CERTAINTY, "The draws' seed.")
    goodness_of_fit: bool = _option(False, CERTAINTY, "Each fit's KS test and AIC, in fit.nc.")
    recovery: Annotated[list[int], Listed] = _option(
        [], CERTAINTY, "The rain that ends a drought within so many months.", "1,3"
    )
    outlook: Annotated[int, Field(ge=0, le=choices.LONGEST_OUTLOOK)] | None = _option(
        None,
        CERTAINTY,
        f"The chance of drought by SPI and SPEI, for 1 to {choices.LONGEST_OUTLOOK} months ahead.",
        otherwise="3 with a forecast",
    )
    forecast: Path | None = _option(
        None,
        CERTAINTY,
        "A C3S seasonal forecast with its hindcasts: a file, a folder or a glob.",
        otherwise="the baseline's years are replayed",
    )
    at: Annotated[list[Text], Listed, _NOT_EMPTY] | None = _option(
        None,
        CERTAINTY,
        "The bands' months, or 'all'. Recovery, outlooks and maps take the last.",
        "2005-09",
        "the latest month",
    )

    analyse: Annotated[list[str], Listed, _NOT_EMPTY] | None = _option(
        None, FINDINGS, "The indices that the findings are about.", "spi_12", "every index"
    )
    events: EventKinds = _option([], FINDINGS, "Find events of these kinds.", "dry,wet")
    event_rule: choices.EventRule = _option("run", FINDINGS, "What makes an event.")
    event_threshold: float = _option(0.0, FINDINGS, "An event lies beyond this.")
    event_trigger: float = _option(-1.0, FINDINGS, "And, unless the rule is 'run', reaches this.")
    flash_drop: Annotated[float, Field(gt=0)] = _option(
        2.0, FINDINGS, "A flash drought falls by this much, to the trigger."
    )
    flash_weeks: Annotated[float, Field(gt=0)] = _option(4.0, FINDINGS, "And within so many weeks.")
    areas: bool = _option(False, FINDINGS, "The region's and provinces' area in each class.")
    trends: bool = _option(False, FINDINGS, "Test for trends.")
    trend_method: choices.TrendMethod = _option("mann-kendall", FINDINGS, "The test.")
    trend_lags: _Count | None = _option(
        None, FINDINGS, "The lags that it corrects for.", otherwise="the scale, at least a year"
    )
    fdr: Annotated[float, Field(gt=0, lt=1)] = _option(
        0.1, FINDINGS, "The trends' false discovery rate."
    )
    compare: Annotated[tuple[YearSpan, YearSpan], Listed] | None = _option(
        None, FINDINGS, "Compare two periods.", "1961-1990,1991-2020"
    )
    discharge: str | None = _option(None, FINDINGS, "A column of daily discharge, to score floods.")
    discharge_file: Path | None = _option(None, FINDINGS, "Its file.", otherwise="the inputs")
    discharge_missing: float | None = _option(
        None, FINDINGS, "A value that means missing in it, as negative ones do."
    )
    return_periods: Annotated[list[float], Listed, _NOT_EMPTY] = _option(
        [2.0], FINDINGS, "The floods' return periods, in years.", "2,5,10"
    )

    maps: bool = _option(True, OUTPUT, "Draw maps and charts.")
    climate: bool = _option(True, OUTPUT, "Keep the input in the result.")
    scheme: choices.SchemeName = _option("mckee", OUTPUT, "The classes.")
    format: choices.StorageFormat = _option("netcdf", OUTPUT, "The indices' format.")
    compress: bool = _option(False, OUTPUT, "Compress the indices and the climate with zlib.")
    pack: bool = _option(False, OUTPUT, "Store the indices as int16 thousandths.")

    bulletin: Languages | None = _option(
        None,
        BULLETIN,
        "Write it in these languages: en, es, fr, ar, fa, a file of your own, or 'none'.",
        "en,fa",
        "en in an update or with a source",
    )
    pdf: bool = _option(False, BULLETIN, "Write each as a PDF too.")
    lead_index: str | None = _option(
        None, BULLETIN, "The index that it leads with.", "NAME", "spi_12, or the nearest"
    )
    agency: Text | None = _option(None, BULLETIN, "The service that issues it.", "NAME")
    logo: Path | None = _option(None, BULLETIN, "Its logo: PNG, JPEG or SVG.")
    contact: Text | None = _option(None, BULLETIN, "How to reach it.")
    credit: Text | None = _option(None, BULLETIN, "A credit for data that gridspi has none for.")
    issued: Text | None = _option(None, BULLETIN, "The date of issue.", "2025-09-05", "today")
    comment: Path | None = _option(None, BULLETIN, "A text file with the analyst's comment.")

    workers: _Count | None = _option(None, RESOURCES, "Threads.", otherwise="the cores allowed")
    memory: Text | None = _option(None, RESOURCES, "A bound on memory.", "4GB", "the job's limit")
    scratch: Path | None = _option(
        None, RESOURCES, "A folder for work in progress.", "DIR", "inside the result's"
    )
    scheduler: str | None = _option(None, RESOURCES, "A dask.distributed cluster.", "ADDRESS")
    cluster: dict[str, Any] | None = _option(
        None, RESOURCES, "A table of dask-jobqueue's settings, to start one.", has_flag=False
    )

    @model_validator(mode="before")
    @classmethod
    def _place_downloads(cls, settings: dict[str, Any]) -> dict[str, Any]:
        if settings.get("source") and not settings.get("inputs"):
            return settings | {"inputs": [str(Path(str(settings.get("out")), DOWNLOADS_NAME))]}
        return settings

    @model_validator(mode="before")
    @classmethod
    def _pdf_needs_a_bulletin(cls, settings: dict[str, Any]) -> dict[str, Any]:
        return {"bulletin": ["en"], **settings} if settings.get("pdf") is True else settings

    @model_validator(mode="before")
    @classmethod
    def _forecast_needs_an_outlook(cls, settings: dict[str, Any]) -> dict[str, Any]:
        is_needed = settings.get("forecast") and settings.get("outlook") is None
        return settings | {"outlook": 3} if is_needed else settings

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        regions = [key for key in REGION_KEYS if getattr(self, key) is not None]
        if len(regions) > 1:
            raise ValueError(f"{listed(regions)} each choose the region; give only one")
        if self.scheduler and self.cluster:
            raise ValueError("scheduler and cluster each choose a cluster; give only one")
        if self.fit and (self.uncertainty or self.goodness_of_fit or self.outlook):
            raise ValueError(
                "uncertainty, goodness_of_fit and outlook need the baseline's own years; "
                "run on the whole record, without --fit"
            )
        if self.monthly_scales and (self.step == "month" or self.fit or not self.climate):
            raise ValueError(
                "monthly_scales go with a shorter --step, and need the whole climate, so neither "
                "--fit nor --no-climate; for months alone, pass --scales"
            )
        if self.source and not regions:
            raise ValueError("a source is fetched for a region; pass --country, --region or --bbox")
        if self.source and len(self.inputs) > 1:
            raise ValueError("with a source, the input is the one folder that it is fetched into")
        if self.fetch_provinces and not self.country:
            raise ValueError("provinces are fetched for a country; pass --country")
        if self.bbox and not is_box(*self.bbox):
            raise ValueError(f"bbox {self.bbox} is no box; give west,south,east,north in degrees")
        return self

    def as_toml(self) -> str:
        """The text of a file that gives this config."""
        return tomli_w.dumps(self.model_dump(mode="json", exclude_none=True))


def is_box(west: float, south: float, east: float, north: float) -> bool:
    """Whether these degrees are the sides of a box."""
    return -90 <= south < north <= 90 and max(abs(west), abs(east)) <= 360 and west != east


def option_of(key: str) -> Option:
    """How a key is shown."""
    return next(item for item in Config.model_fields[key].metadata if isinstance(item, Option))


def keys_in(*sections: str) -> list[str]:
    """The keys of some sections."""
    return [key for key in Config.model_fields if option_of(key).section in sections]


# These say where and how a run is carried out, and never change its numbers.
OPERATIONAL_KEYS = {"out", *keys_in(OUTPUT, BULLETIN, RESOURCES)} - {"scheme"}
# The keywords of `open_climate`.
READING_KEYS = [key for key in keys_in(READING) if key != "fill_gaps"]
# Those of `update`.
UPDATE_KEYS = [*READING_KEYS, "discharge_file", "outlook", "forecast"]
UPDATE_KEYS += keys_in(BULLETIN, RESOURCES)
