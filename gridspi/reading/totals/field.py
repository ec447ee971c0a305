"""A variable as a lazy array of periods. Reading a piece of it converts and reduces just that."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...errors import InputError, warn
from ...periods.step import MONTH, Step
from ..files.lazy_arrays import LazyArray
from ..interpretation.meaning import Meaning
from ..interpretation.quantities import OTHER
from ..interpretation.units import LinearUnit, WaterUnit
from ..screening import impossible_values
from ..stored.lengths import DAILY, MINUTE
from ..stored.variable import Cells, StoredVariable
from .timetable import Timetable

# A period's total below this many mm is what rounding leaves of zero.
_NOISE = 1e-4
BATCH_VALUES = 2**21


def _sums_and_counts(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of the values along the first axis that are not NaN."""
    sums = np.asarray(values.sum(axis=0, dtype=np.float64))
    counts = np.full(sums.shape, len(values))
    if np.isnan(sums).any():
        is_missing = np.isnan(values)
        counts = counts - is_missing.sum(axis=0, dtype=np.int32)
        # Most often a cell has all of its values or none, as over the sea.
        if np.any(counts % len(values)):
            return np.where(is_missing, 0, values).sum(axis=0, dtype=np.float64), counts
        sums[counts == 0] = 0.0
    return sums, counts


@dataclass(frozen=True, eq=False)
class Field:
    """One variable across all its files."""

    role: str
    parts: Sequence[StoredVariable]
    meanings: Sequence[Meaning]
    cadence: float
    steps: Timetable
    calendar: str
    allow_missing_days: int
    # Whether it was small enough to be read and checked whole, so that its cube is in memory.
    is_screened: bool = False
    doubtful_months: np.ndarray = field(default_factory=lambda: np.array([], np.int64))
    step: Step = MONTH

    @property
    def all_cells(self) -> Cells:
        """Every cell, for `read`."""
        return [np.arange(size) for size in self.parts[0].space.sizes.values()]

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        """Float64 only where a file has that many digits."""
        return np.dtype(np.float64 if any(part.is_double for part in self.parts) else np.float32)

    @cached_property
    def storage(self) -> tuple[int, ...]:
        """The largest (steps, *cells) that its files store together."""
        return tuple(np.max([part.storage for part in self.parts], axis=0).tolist())

    def whole_periods(self) -> np.ndarray:
        """The periods whose steps cover enough of their days."""
        periods, places = np.unique(self.steps.kept["period"], return_inverse=True)
        covered = np.bincount(places, self.steps.kept["days"])
        lacking = self.step.lengths(periods, self.calendar) - covered
        return periods[lacking <= self.allow_missing_days + MINUTE]

    def _before(self, steps: np.ndarray, cells: Cells) -> np.ndarray:
        """The stored values one step earlier, which may lie in another part; NaN after a gap."""
        every = np.concatenate([self.steps.spill, self.steps.kept])
        earlier = every[np.searchsorted(every["slot"], steps["slot"]) - 1]
        values = np.full((len(steps), *map(len, cells)), np.nan)
        follows_on = earlier["slot"] == steps["slot"] - 1
        for number in np.unique(earlier["part"][follows_on]):
            rows = follows_on & (earlier["part"] == number)
            values[rows] = self.parts[number].read(earlier["index"][rows], cells)
        return values

    def converted(self, steps: np.ndarray, cells: Cells) -> np.ndarray:
        """Steps of one part, in mm or °C."""
        part, meaning = self.parts[steps["part"][0]], self.meanings[steps["part"][0]]
        raw = part.read(steps["index"], cells)
        if meaning.valid_range is not None:
            is_invalid = (raw < meaning.valid_range[0]) | (raw > meaning.valid_range[1])
            if is_invalid.any():
                warn(f"{part} has values outside its own valid range; they are taken as missing")
                raw = np.where(is_invalid, np.nan, raw)
        is_fill = impossible_values.equal_to_any(raw, meaning.fills) if meaning.fills else None
        if meaning.since == "start":
            raw = raw - self._before(steps, cells)
        gain = steps["gain"].reshape(-1, *(1 for _ in cells))
        if (gain == 1).all() and raw.dtype == self.dtype:
            # These may be the user's own values, so nothing below changes them in place.
            values = raw
        else:
            values = np.empty(raw.shape, self.dtype)
            with np.errstate(over="ignore"):
                np.multiply(raw, gain, out=values, casting="unsafe")
        if self.role == OTHER:
            return values
        if isinstance(meaning.unit, LinearUnit):
            if meaning.unit.offset:
                offset, shifted = np.float64(meaning.unit.offset), np.empty_like(values)
                values = np.add(values, offset, out=shifted, casting="unsafe")
        else:
            if part.quantum:
                is_zero = (raw > -1.5 * part.quantum) & (raw < 0.501 * part.quantum)
                values = np.where(is_zero, 0.0, values)
            if self.cadence <= DAILY and impossible_values.highest(raw) >= 999:
                # No day has been reported with just this much rain, except to mean "missing".
                values = np.where((raw == 999) | (raw == raw.dtype.type(999.9)), np.inf, values)
        if is_fill is not None:
            values = np.where(is_fill, np.inf, values)
        limits = impossible_values.limits_of(self.role, self.cadence)
        values = impossible_values.blank_impossible(values, limits, f"{part} ({meaning.text})")
        has_negatives = self.role == "pr" and impossible_values.lowest(values) < 0
        return np.maximum(values, 0) if has_negatives else values

    def _runs(self, steps: np.ndarray, cells: Cells) -> Iterator[np.ndarray]:
        """Steps in batches that each lie in one part and fit in memory."""
        orders = self.parts[0].space.orders.values()
        box = math.prod(int(np.ptp(order[c])) + 1 for order, c in zip(orders, cells, strict=True))
        for run in np.split(steps, np.flatnonzero(np.diff(steps["part"])) + 1):
            if len(run):
                part = self.parts[run["part"][0]]
                stored = part.storage[0] if part.is_chunked else 1
                size = max(BATCH_VALUES // box // stored, 1) * stored
                yield from np.split(run, np.flatnonzero(np.diff(run["index"] // size)) + 1)

    def merged(self, steps: np.ndarray, cells: Cells) -> np.ndarray:
        """Kept steps of one part, filled from their twins. Twins that disagree are an error."""
        values = self.converted(steps, cells)
        twins = self.steps.twins[np.isin(self.steps.twins["slot"], steps["slot"])]
        values = values.copy() if len(twins) else values
        for run in self._runs(np.sort(twins, order=["part", "index"]), cells):
            rows, others = np.searchsorted(steps["slot"], run["slot"]), self.converted(run, cells)
            ours, theirs = (self.parts[table["part"][0]] for table in (steps, run))
            packing = (ours.quantum + theirs.quantum) * np.abs(run["gain"]).max()
            for step, row, other in zip(run, rows, others, strict=True):
                apart = np.abs(values[row] - other) > packing + 1e-4 + 1e-5 * np.abs(other)
                if step["preliminary"] == steps[row]["preliminary"] and apart.any():
                    raise InputError(
                        f"{ours} and {theirs} have conflicting duplicates: different values for "
                        f"the same time in {self.step.label(step['period'], self.calendar)}; "
                        "pass only the right one"
                    )
                values[row] = np.where(np.isnan(values[row]), other, values[row])
        return values

    def _reduced(self, steps: np.ndarray, periods: np.ndarray, cells: Cells) -> np.ndarray:
        """Steps summed or averaged to periods. Allowed gaps count as the rest of their period."""
        result = np.full((len(periods), *map(len, cells)), np.nan, self.dtype)
        lengths = self.step.lengths(periods, self.calendar)
        is_water, last_slots = isinstance(self.meanings[0].unit, WaterUnit), {}
        for step in steps[np.diff(steps["period"], append=-1) != 0]:
            last_slots[step["period"]] = step["slot"]
        total, covered = np.zeros((2, *result.shape[1:]))
        for run in self._runs(steps, cells):
            values = self.merged(run, cells)
            starts = np.flatnonzero((np.diff(run["period"]) != 0) | (np.diff(run["days"]) != 0)) + 1
            for own, piece in zip(np.split(run, starts), np.split(values, starts), strict=True):
                period, days = own["period"][0], own["days"][0]
                sums, counts = _sums_and_counts(piece)
                total += sums * (1.0 if is_water else days)
                covered += counts * days
                if own["slot"][-1] == last_slots[period]:
                    row = np.searchsorted(periods, period)
                    whole = covered >= lengths[row] - self.allow_missing_days - MINUTE
                    share = np.round(covered / (lengths[row] if is_water else 1.0), 9)
                    result[row] = total / np.where(whole, share, np.nan)
                    total, covered = np.zeros((2, *result.shape[1:]))
        return result

    def read(self, periods: np.ndarray, cells: Cells) -> np.ndarray:
        """The (periods, *cells) values in mm or °C. `periods` rise, without repeats."""
        steps = self.steps.kept[np.isin(self.steps.kept["period"], periods)]
        if np.array_equal(steps["days"], self.step.lengths(steps["period"], self.calendar)):
            result = np.empty((len(periods), *map(len, cells)), self.dtype)
            result[~np.isin(periods, steps["period"])] = np.nan
            for run in self._runs(steps, cells):
                result[np.searchsorted(periods, run["period"])] = self.merged(run, cells)
        else:
            result = self._reduced(steps, periods, cells)
        if self.role == "pr":
            result *= result >= _NOISE
        return result


class LazyTotals(LazyArray):
    """A field on a run of periods, as xarray indexes it lazily."""

    def __init__(self, field: Field, periods: np.ndarray) -> None:
        self.field, self.periods = field, periods
        self.shape, self.dtype = (len(periods), *field.parts[0].space.sizes.values()), field.dtype

    def whole_periods(self) -> np.ndarray:
        """Those for which the time axis has enough days."""
        return self.field.whole_periods()

    def read_periods(self, periods: np.ndarray, cells: Cells) -> np.ndarray:
        """As `Field.read`."""
        return self.field.read(periods, cells)

    def read(self, indices: list[np.ndarray]) -> np.ndarray:
        rows, *cells = indices
        periods, places = np.unique(self.periods[rows], return_inverse=True)
        values = self.read_periods(periods, cells)
        return values if np.array_equal(places, range(len(rows))) else values[places]


class LazyMean(LazyArray):
    """Of two variables."""

    def __init__(self, first: LazyArray, second: LazyArray) -> None:
        self.first, self.second = first, second
        self.shape, self.dtype = first.shape, first.dtype

    def read(self, indices: list[np.ndarray]) -> np.ndarray:
        values = self.first.read(indices)
        values += self.second.read(indices)
        values /= 2
        return values
