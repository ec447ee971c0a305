"""Every probability that gridspi states, measured on seeded rain from a climate that never changes.

`python -m tests.validation.test_calibration` prints the table in docs/validation.md.
"""

import warnings
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from scipy import stats

import gridspi
from gridspi.analysis.change.annual_values import annual_values

from .. import weather

pytestmark = pytest.mark.filterwarnings("ignore::gridspi.DataWarning")

CLIMATES = ("humid", "arid")
BASELINE, INSIDE, AFTER = (1906, 1935), slice("1906", "1935"), slice("1941", None)
# Roughly Bandar Abbas: each month's share of zeros, and its mean wet total in mm.
ARID_ZEROS = [0.08, 0.16, 0.19, 0.31, 0.89, 0.92, 0.84, 0.81, 0.93, 0.82, 0.48, 0.2]
ARID_MEANS = [55, 45, 40, 10, 8, 3, 4, 3, 5, 12, 12, 30]


@cache
def rain(climate, years=70, cells=1000):
    rng, size = np.random.default_rng(years), (12 * years, cells)
    if climate == "humid":
        return weather.monthly(rng.gamma(4, 20, size), "1901-01")
    zeros, means = (np.tile(x, years)[:, None] for x in (ARID_ZEROS, ARID_MEANS))
    return weather.monthly(
        rng.gamma(0.8, means / 0.8, size) * (rng.random(size) >= zeros), "1901-01"
    )


@cache
def index(climate, name):
    pr, options = rain(climate), {"baseline": BASELINE}
    kind, _, scale = name.partition("-")
    if kind == "SPI":
        return gridspi.spi(pr, int(scale), **options)
    if kind == "SPI by AIC":
        return gridspi.spi(pr, int(scale), distribution="aic", **options)
    if kind == "SPEI":
        pet = pr.copy(data=np.random.default_rng(1).normal(90, 8, pr.shape))
        return gridspi.spei(pr, pet, int(scale), **options)
    form = {"copula": "gaussian"} if kind == "Gaussian JDI" else {"ties": "ranked"}
    return gridspi.jdi(pr, **form, **options)


def percent(flags, among):
    return 100 * float(flags.sum() / np.sum(among))


class Row(NamedTuple):
    """`allowed` has the range for each climate, or None where the figure is known to be off."""

    what: str
    stated: float | None
    measure: object
    allowed: tuple


def near(value, humid, arid=None):
    return tuple((value - x, value + x) if x else None for x in (humid, arid))


def index_row(name, level, years, humid=None, arid=None, month=None):
    def measure(climate):
        z = index(climate, name).sel(time=years)
        z = z if month is None else z[z.time.dt.month == month]
        return percent(z <= level, z.notnull())

    when = "in the baseline" if years is INSIDE else "after it"
    when += {None: "", 1: ", Januaries", 9: ", Septembers"}[month]
    stated = 100 * stats.norm.cdf(level)
    return Row(
        f"{name} ≤ {level:g}, {when}".replace("≤ -", "≤ −"),
        stated,
        measure,
        near(stated, humid, arid),
    )


def area_row(month, column, humid=None, arid=None):
    def measure(climate):
        # An arid country has a humid half.
        z = index(climate, "SPI-3").where(np.arange(1000) < 500, index("humid", "SPI-3"))
        z = z.assign_attrs(index(climate, "SPI-3").attrs).sel(time=INSIDE)
        places = {"lat": 30 + 0.1 * np.arange(25), "lon": 50 + 0.1 * np.arange(40)}
        grid = xr.DataArray(z.values.reshape(-1, 25, 40), {"time": z.time} | places, attrs=z.attrs)
        table = gridspi.area_statistics(grid, {"box": shapely.box(50, 30, 53.9, 32.4)})
        table["whole"] = table[["extreme_drought", "severe_drought", "moderate_drought"]].sum(
            axis=1
        )
        return 100 * table[column][month - 1 :: 12].mean()

    ground = "the whole area" if column == "whole" else "the ground that can be assessed"
    name = pd.Timestamp(2000, month, 1).month_name()
    return Row(f"SPI-3 in drought, {name}, of {ground}", 15.9, measure, near(15.9, humid, arid))


def rainless_classed_wet(climate):
    z = index(climate, "SPI-1")
    return percent((gridspi.classify(z) >= 4) & (rain(climate) == 0), z.notnull())


def rainless_wet_events(climate):
    totals = np.cumsum(np.pad(rain(climate).values, ((1, 0), (0, 0))), axis=0)
    found = gridspi.events(index(climate, "SPI-1"), kind="wet", rule="mckee")
    starts = rain(climate).indexes["time"].get_indexer(found.start)
    fell = totals[starts + found.duration, found.cell] - totals[starts, found.cell]
    return 100 * np.mean(fell == 0)


def recovery_row(variable, horizon, humid=None, arid=None):
    """The mean stated chance, less the share of cells that then recover."""

    def measure(climate):
        pr, errors = rain(climate)[:, :400], []
        jdi = gridspi.jdi(pr, baseline=BASELINE)
        for month in range(480, 828, 59):
            at = pr.time.values[month].astype("M8[M]")
            stated = gridspi.recovery(pr, horizon=horizon, at=str(at), baseline=BASELINE)[variable]
            errors.append(stated.mean() - (jdi[month + horizon] >= 0).mean())
        return 100 * float(np.mean(errors))

    what = f"Recovery's `{variable}` at {horizon}, less the share that recover"
    return Row(what, 0, measure, near(0, humid, arid))


@cache
def outlooks(climate, scale, lead):
    """From every other month of a later year: the chances and bands, and the index that came."""
    pr = rain(climate, 40, 4000)
    later, tables = gridspi.spi(pr, scale, baseline=BASELINE), []
    for month in pd.period_range("1938-01", periods=12, freq="M")[1::2]:
        ahead = gridspi.outlook(pr, scale, leads=lead, at=month, baseline=BASELINE).sel(lead=lead)
        tables.append(ahead.assign(came=later.sel(time=ahead.time.values)).to_dataframe())
    return pd.concat(tables).dropna(subset=["probability", "came"])


def outlook_row(scale, lead, given, arid=None):
    def measure(climate):
        table = outlooks(climate, scale, lead)
        return 100 * (table.came[abs(100 * table.probability - given) < 5] <= -1).mean()

    what = f"Droughts that an outlook gave {given} ± 5%, SPI-{scale} at lead {lead}"
    return Row(what, given, measure, near(given, 3, arid))


def outlook_band_row(scale, lead):
    def measure(climate):
        table = outlooks(climate, scale, lead)
        return 100 * table.came.between(table.lower, table.upper).mean()

    return Row(f"An outlook's band holds SPI-{scale} at lead {lead}", 80, measure, near(80, 3))


TESTS = {
    "Mann-Kendall": lambda z: gridspi.trend(z).pvalue,
    "Spearman on annual means": lambda z: gridspi.trend(annual_values(z), method="spearman").pvalue,
    "Welch's t on annual means": lambda z: halves(annual_values(z)).welch_pvalue,
    "Student's t on months": lambda z: halves(z).t_pvalue,
    "Levene on annual means": lambda z: halves(annual_values(z)).levene_pvalue,
}


def halves(values):
    return gridspi.compare_periods(values, (1901, 1922), (1923, 1944))


def rejections_row(test, scale, allowed=((3, 8), (3, 8))):
    def measure(climate):
        pr = rain(climate, 44, 2000)
        z = gridspi.jdi(pr, copula="gaussian") if scale == "JDI" else gridspi.spi(pr, scale)
        pvalues = TESTS[test](z)
        return percent(pvalues < 0.05, pvalues.notnull())

    name = "Gaussian JDI" if scale == "JDI" else f"SPI-{scale}"
    return Row(f"{test} rejects, {name}", 5, measure, allowed)


def false_discoveries(climate):
    """With no true trend, the rate is the share of maps that have any discovery."""
    z = gridspi.spi(rain(climate, 44, 2000), 12)
    maps = (gridspi.trend(z[:, start : start + 20], fdr=0.1) for start in range(0, 2000, 20))
    return 100 * np.mean([bool(tests.significant.any()) for tests in maps])


def ks_rejections(climate):
    pr = rain(climate)
    pvalues = gridspi.goodness_of_fit(pr, gridspi.fit(pr, 1, baseline=BASELINE)).ks_pvalue
    return percent(pvalues < 0.05, pvalues.notnull())


@cache
def band_and_truth(climate, scale):
    """The true index is that under a fit to 3,000 years."""
    pr = rain(climate)[:, :400]
    band = gridspi.bootstrap(pr, scale, baseline=BASELINE, at="1960-02", resamples=400, clip=None)
    long_fit = gridspi.fit(rain(climate, 2990, 1)[:, 0], scale)
    return band.squeeze(), gridspi.standardize(pr, long_fit, clip=None).sel(
        time="1960-02"
    ).squeeze()


def coverage_row(scale, humid=None, arid=None):
    def measure(climate):
        band, truth = band_and_truth(climate, scale)
        return percent((band.lower <= truth) & (truth <= band.upper), band.lower.notnull())

    return Row(f"The 95% band holds the true SPI-{scale}", 95, measure, near(95, humid, arid))


def class_confidence_error(climate):
    band, truth = band_and_truth(climate, 12)
    is_right = gridspi.classify(band["index"]) == gridspi.classify(truth)
    return 100 * float(band.class_confidence.mean() - is_right.mean())


@cache
def long_events(climate):
    """SPI-6 of 60 years and of the 200 that follow, under a fit to all of them."""
    z = gridspi.spi(rain(climate, 260, 300), 6)
    return z[:720], gridspi.events(z[720:])


def severity_row(years, humid=None, arid=None):
    def measure(climate):
        record, later = long_events(climate)
        levels = gridspi.event_statistics(record, return_periods=[years])[f"severity_{years}y"]
        return 100 * (later.severity > levels.values[later.cell]).sum() / (200 * levels.size)

    what = f"Droughts beyond the {years}-year severity in a later century, SPI-6"
    return Row(what, 100 / years, measure, near(100 / years, humid, arid))


def kendall_row(years, humid=None, arid=None):
    def measure(climate):
        found = gridspi.return_periods(long_events(climate)[0])
        return 100 * (found.period_kendall > years).sum() / (60 * 300)

    what = f"Droughts with `period_kendall` over {years} in a century of the record"
    return Row(what, 100 / years, measure, near(100 / years, humid, arid))


def flood_exceedances(climate):
    """Each year's wettest month stands in for its highest flow."""
    maxima = rain(climate).values.reshape(70, 12, -1).max(axis=1)[:, :300]
    days = pd.date_range("1901", "1930-12-31")
    daily = xr.DataArray(maxima[days.year - 1901], {"time": days}, ("time", "cell"))
    levels = gridspi.flood_months(daily, return_period=10).flood_level.values
    return 100 * np.mean(maxima[30:] >= levels)


ROWS = [
    index_row("SPI-12", -1.5, INSIDE, 1, 1),
    index_row("SPI-12", -1.5, AFTER, 2, 2),
    index_row("SPI-48", -1.5, AFTER),
    index_row("SPEI-12", -1.5, INSIDE, 1),
    index_row("SPEI-12", -1.5, AFTER, 2, 2),
    index_row("SPI by AIC-12", -1.5, INSIDE, 1, 1),
    index_row("SPI by AIC-12", -1.5, AFTER, 2, 2),
    *(index_row("Gaussian JDI", level, INSIDE, 1, 1) for level in (-1, -1.5, -2)),
    *(index_row("Gaussian JDI", level, AFTER, 1, 1) for level in (-1, -1.5)),
    index_row("Gaussian JDI", -2, AFTER, 1),
    *(index_row("Gaussian JDI", -1, AFTER, 1.5, 1.5, month) for month in (1, 9)),
    index_row("Ranked JDI", -1.5, INSIDE, 1, 1),
    index_row("Ranked JDI", -1.5, AFTER),
    *(index_row("Ranked JDI", -1, INSIDE, 1.5, None, month) for month in (1, 9)),
    area_row(1, "whole", 1.5, 1.5),
    area_row(10, "whole", 1.5),
    *(area_row(month, "drought_of_assessed", 1.5, 2) for month in (1, 10)),
    Row(
        "Months of SPI-1 that are rainless and classed wet", 0, rainless_classed_wet, ((0, 0),) * 2
    ),
    Row("Wet events of SPI-1 that had no rain", 0, rainless_wet_events, ((0, 0),) * 2),
    *(recovery_row("chance", horizon, 3, 3) for horizon in (1, 12)),
    recovery_row("probability", 12),
    outlook_row(3, 1, 20),
    *(outlook_row(scale, 3, 20, 3) for scale in (6, 12)),
    outlook_row(12, 3, 80, 3),
    outlook_band_row(12, 3),
    *(rejections_row("Mann-Kendall", scale) for scale in (1, 3, 12, 24, "JDI")),
    *(rejections_row(test, scale) for test in list(TESTS)[1:] for scale in (6, 24)),
    Row("Maps with a false trend at `fdr=0.1`", 10, false_discoveries, ((0, 20),) * 2),
    Row("Kolmogorov-Smirnov rejects a true gamma", 5, ks_rejections, ((3, 7),) * 2),
    coverage_row(12),
    coverage_row(48),
    Row(
        "`class_confidence`, less the share in the true class",
        0,
        class_confidence_error,
        near(0, 5, 5),
    ),
    severity_row(10, 2),
    severity_row(50),
    *(kendall_row(years, 25 / years, 25 / years) for years in (10, 50)),
    Row("Later years that reach the 10-year flood of 30", 10, flood_exceedances, near(10, 3, 3)),
]


@pytest.mark.parametrize(
    ("row", "climate", "allowed"),
    [
        pytest.param(row, climate, allowed, id=f"{row.what}, {climate}")
        for row in ROWS
        for climate, allowed in zip(CLIMATES, row.allowed, strict=True)
        if allowed
    ],
)
def test_a_stated_probability(row, climate, allowed):
    assert allowed[0] <= row.measure(climate) <= allowed[1]


if __name__ == "__main__":
    warnings.simplefilter("ignore", gridspi.DataWarning)
    print("| In percent | Stated | Humid | Arid |\n|---|--:|--:|--:|")
    for row in ROWS:
        cells = []
        for climate, allowed in zip(CLIMATES, row.allowed, strict=True):
            figure = f"{row.measure(climate):.1f}".replace("-", "−")
            cells.append(figure if allowed else f"**{figure}**")
        print(f"| {row.what} | {row.stated:.3g} |", " | ".join(cells), "|", flush=True)
