"""How rare each drought was, and how severe one of a given rarity is."""

from collections.abc import Sequence
from numbers import Real
from typing import NamedTuple, get_args

import numpy as np
import pandas as pd
import scipy
import xarray as xr

from ...choices import DurationLaw, EventCopula, EventKind, EventRule
from ...errors import InputError, check_choice, warn
from ...indices.arrays.pandas_objects import AnyValues, as_data_array
from ...indices.rainless_seasons import rainless_mask_of
from ...kernels import events as kernel
from ...kernels.return_periods import COPULAS, FEWEST_EVENTS, event_periods, fit_gamma
from ..classes import warn_unless_index
from .blocks import EventBlock, EventSource, checked_rule

PERIODS = ("period_or", "period_and", "period_kendall")
_BATCH_CELLS = 1024


class _Samples(NamedTuple):
    """The events of the cells that have enough, as (events, cells), and where each came from."""

    cells: np.ndarray
    # The block's row of each event, and -1 in a cell's unused rows.
    rows: np.ndarray
    durations: np.ndarray
    severities: np.ndarray
    is_complete: np.ndarray
    # The mean years from one onset to the next.
    interval: np.ndarray


def _samples(block: EventBlock) -> _Samples:
    cell_of, start, duration = block.rows[:, [kernel.CELL, kernel.START, kernel.DURATION]].T.astype(
        int
    )
    # An event that touches a gap, or an end of the record, may have been longer.
    gaps = np.pad(block.is_gap, ((1, 1), (0, 0)), constant_values=True)
    is_complete = ~gaps[start, cell_of] & ~gaps[start + duration + 1, cell_of]
    cells = np.flatnonzero(np.bincount(cell_of, is_complete) >= FEWEST_EVENTS)
    first, stop = np.searchsorted(cell_of, cells), np.searchsorted(cell_of, cells, "right")
    rows = first + np.arange((stop - first).max(initial=0))[:, None]
    rows[rows >= stop] = -1

    def column(values: np.ndarray) -> np.ndarray:
        return np.where(rows >= 0, values[rows], np.nan)

    complete = (rows >= 0) & is_complete[rows]
    # Time is counted in the periods that have a value.
    onsets = np.where(complete, column(np.cumsum(~block.is_gap, axis=0)[start, cell_of]), np.nan)
    spans = np.nanmax(onsets, axis=0, initial=0) - np.nanmin(onsets, axis=0, initial=np.inf)
    interval = spans / (complete.sum(axis=0) - 1) / block.per_year
    severities = column(block.rows[:, kernel.SEVERITY])
    return _Samples(cells, rows, column(duration), severities, complete, interval)


def period_columns(
    block: EventBlock, duration: str = "weibull", copula: str | None = None
) -> dict[str, np.ndarray]:
    """For each of a block's events, its PERIODS and its cell's copula."""
    names, samples = [copula] if copula else list(COPULAS), _samples(block)
    periods, thetas = np.full((3, len(block.rows)), np.nan), np.full(len(block.rows), np.nan)
    families = np.full(len(block.rows), len(names))
    for start in range(0, len(samples.cells), _BATCH_CELLS):
        batch = _Samples(*(x[..., start : start + _BATCH_CELLS] for x in samples))
        rows, events = batch.rows, (batch.durations, batch.severities, batch.is_complete)
        found, best, theta = event_periods(*events, batch.interval, duration, names)
        used, columns = np.nonzero(rows >= 0)
        periods[:, rows[used, columns]] = found[:, used, columns]
        families[rows[used, columns]], thetas[rows[used, columns]] = best[columns], theta[columns]
    family_names = np.array([*names, None], object)[families]
    return dict(zip(PERIODS, periods, strict=True)) | {"copula": family_names, "theta": thetas}


def severity_levels(block: EventBlock, years: Sequence[float]) -> np.ndarray:
    """(years, cells): the severity that is exceeded once in so many years."""
    samples = _samples(block)
    levels = np.full((len(years), block.is_gap.shape[1]), np.nan)
    if len(samples.cells):
        shape, scale = fit_gamma(np.where(samples.is_complete, samples.severities, np.nan))
        chances = samples.interval / np.array(years)[:, None]
        levels[:, samples.cells] = scale * scipy.special.gammainccinv(shape, chances)
    return levels


def checked_years(years: Sequence[float]) -> list[float]:
    """A user's return periods."""
    given = list(np.ravel(years).tolist())
    if not all(isinstance(period, Real) and 0 < float(period) < np.inf for period in given):
        raise InputError(f"return_periods {years!r} is not usable; pass years, such as [10, 50]")
    return given


def return_periods(
    index: AnyValues,
    *,
    rule: EventRule = "run",
    threshold: float = 0.0,
    trigger: float = -1.0,
    kind: EventKind = "dry",
    duration: DurationLaw = "weibull",
    copula: EventCopula | None = None,
    fit: xr.Dataset | None = None,
) -> pd.DataFrame:
    """`events`, with how many years pass between events like each (Shiau 2006).

    A gamma for severity, a law for duration and a copula are fitted to each cell's complete
    events, of which it needs 10. An event that touches a gap or an end of the record is left out of
    the fits, and gets the periods of what is known of it. Periods beyond the record's length are
    rough, and those that rest on duration most of all.

    Args:
        index, rule, threshold, trigger, kind, fit: As in `events`.
        duration: "weibull", or Shiau's own "exponential".
        copula: "gumbel", "galambos", "frank" or "clayton". None takes each cell's best by AIC.

    Returns:
        The table of `events`, with `period_or` for an event as long or as severe, `period_and` for
        one that is both, and `period_kendall`, which lies between them and is the one to rank
        events by. `copula` and `theta` are the cell's fit.

    Example:
        >>> droughts = gridspi.return_periods(gridspi.spi(climate.pr, 3))
        >>> bool((droughts.period_or <= droughts.period_and).all())
        True
    """
    check_choice("duration", duration, get_args(DurationLaw))
    if copula is not None:
        check_choice("copula", copula, COPULAS)
    array = as_data_array(index, "index")
    source = EventSource.of(array, rainless_mask_of(array, fit))
    chosen = checked_rule(rule, threshold, trigger, kind, source.axis.step)
    warn_unless_index(array)
    table = source.table(chosen, lambda block: period_columns(block, duration, copula))
    needs = f"{FEWEST_EVENTS} complete events"
    if table["theta"].isna().all():
        raise InputError(
            f"return periods need {needs}, and the index has fewer; pass a longer record, a "
            "shorter scale or a milder threshold"
        )
    if table["theta"].isna().any():
        warn(f"some cells have under {needs}, so theirs have no return periods")
    return table
