"""The years that a fit is made from."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..errors import InputError, counted, warn
from ..kernels.fitting.sample import FEWEST_TOTALS, Span
from .axis import TimeAxis
from .step import Step
from .years import Years, parse_years, years_text

_RECOMMENDED_YEARS = 30


class Baseline(NamedTuple):
    """A first and a last year."""

    first: int
    last: int

    @classmethod
    def whole(cls, axis: TimeAxis) -> "Baseline":
        """The years of a record."""
        return cls(axis.step.year_of(axis.first), axis.step.year_of(axis.last))

    @classmethod
    def default(cls, axis: TimeAxis) -> "Baseline":
        """A record's years, or its longest run of them that has no period known to be false."""
        record = cls.whole(axis)
        false = np.intersect1d(axis.false_periods, axis.periods).astype(int)
        ends = [record.first - 1, *np.unique(axis.step.year_of(false)).tolist(), record.last + 1]
        runs = (cls(before + 1, after - 1) for before, after in pairwise(ends))
        longest = max(runs, key=lambda run: run.last - run.first)
        if not len(false) or longest.last - longest.first + 1 >= FEWEST_TOTALS:
            return longest
        warn(f"the baseline {record} holds false months, since too few years are free of them")
        return record

    @classmethod
    def within(cls, axis: TimeAxis, years: Years, what: str = "baseline") -> "Baseline":
        """A user's years, checked against the record. An open end is the record's own."""
        try:
            first, last = parse_years(years)
        except ValueError as error:
            raise InputError(f"{what} {years!r} is not two years; {error}") from None
        if first is None and last is None and what == "baseline":
            return cls.default(axis)
        text = years_text((first, last))
        if first is not None and last is not None and first > last:
            raise InputError(f"{what} {text} runs backwards; give the earlier year first")
        record = cls.whole(axis)
        chosen = cls(
            record.first if first is None else first, record.last if last is None else last
        )
        if not record.first <= chosen.first <= chosen.last <= record.last:
            remedy = f"choose years within {record}"
            if what == "baseline":
                remedy += ", or pass a saved fit"
            raise InputError(f"{what} {text} is not inside the record ({axis.extent}); {remedy}")
        return chosen

    @classmethod
    def recorded(cls, text: str) -> "Baseline":
        """The inverse of `str`, for a baseline in an attribute."""
        first, last = text.split("-")
        return cls(int(first), int(last))

    def __str__(self) -> str:
        return f"{self.first}-{self.last}"

    def holds(self, periods: np.ndarray, step: Step) -> np.ndarray:
        """Which of the periods lie in these years."""
        years = step.year_of(periods)
        return np.asarray((years >= self.first) & (years <= self.last))

    def span(self, axis: TimeAxis) -> Span:
        """The rows of a filled block that lie in these years."""
        start = axis.step.first_of(self.first) - axis.first
        stop = axis.step.first_of(self.last + 1) - axis.first
        return Span(axis.first, max(start, 0), min(stop, axis.span))

    def warn_if_short(self, *, seasonal: bool = True) -> "Baseline":
        """Warn of a baseline that is too short to trust, or to fit."""
        years = self.last - self.first + 1
        if years < _RECOMMENDED_YEARS:
            advice = f"{_RECOMMENDED_YEARS} or more are recommended"
            if seasonal and years < FEWEST_TOTALS:
                advice = f"a fit needs {FEWEST_TOTALS}, so all is NaN, and {advice}"
            warn(f"the baseline {self} has only {counted(years, 'year')}; {advice}")
        return self
