"""Accumulate, fit and score a block, one tile at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..vectors.lanes import WIDTH
from ..vectors.sorting import sorting_network
from ..vectors.tiles import (
    GROUPS,
    TILE_CELLS,
    aligned_empty,
    empty_tile,
    is_empty,
    load_amounts,
    load_tile,
    store_tile,
    tile_starts,
    window_sums,
)
from . import estimators, sample, scores
from .gamma_scores import ROOT_TERMS, score_gamma
from .leap_days import LeapDays, put_back_rows, take_out_rows
from .sample import FIELDS, SIGNED, Span


class Model(NamedTuple):
    """What is fitted: a key of DISTRIBUTIONS, one of its methods, a zero rule, and its slots."""

    distribution: str
    method: str
    zero_rule: int
    slots: int
    leap_days: LeapDays | None = None

    def slots_of(self, rows: np.ndarray, span: Span) -> np.ndarray:
        """The slot that scores each of a block's rows."""
        if self.leap_days is None:
            return (span.first_period + rows) % self.slots
        return (self.leap_days.first_slot + self.leap_days.rows_without(rows)) % self.slots


class Workspace:
    """One thread's buffers, and the stages that take a tile from values to scores.

    From `accumulate` until `score_leap_days`, `totals`, `scores` and `span` have no leap days.
    """

    def __init__(self, periods: int, span: Span, model: Model, groups: int = GROUPS) -> None:
        self.span, self.model, self.dropped_impossible = span, model, False
        self.values, self.totals, self.scores = (empty_tile(periods, groups) for _ in range(3))
        self.scratch = aligned_empty(ROOT_TERMS + periods, WIDTH)
        self.table = aligned_empty(groups, model.slots, FIELDS, WIDTH)
        self._first_period = span.first_period
        if model.leap_days is not None:
            self.span = model.leap_days.span_without(span)
            one_slot = model._replace(slots=1, leap_days=None)
            self._leap = Workspace(len(model.leap_days.rows), Span(0, 0, 0), one_slot, groups)

    def load(self, block: np.ndarray, start: int, demand: np.ndarray | None = None) -> bool:
        """Fill `values`, and return whether any is known."""
        if self.model.zero_rule == SIGNED and demand is None:
            load_tile(block, start, self.values)
        else:
            less = block[:0] if demand is None else demand
            self.dropped_impossible |= load_amounts(block, start, less, self.values)
        return not is_empty(self.values)

    def accumulate(self, scale: int) -> None:
        """Fill `totals` from `values`."""
        window_sums(self.values, self._first_period, scale, self.totals)
        if self.model.leap_days is not None:
            take_out_rows(self.totals, self.model.leap_days.rows, self._leap.totals)

    def fit(self) -> None:
        """Fill `table` from `totals`."""
        DISTRIBUTIONS[self.model.distribution].methods[self.model.method](self)

    def load_fit(self, fit: np.ndarray, start: int) -> None:
        """Fill `table` from a block's fit (slots, FIELDS, cells)."""
        load_tile(fit.reshape(-1, fit.shape[-1]), start, self.table.reshape(GROUPS, -1, WIDTH))

    def score(self, *, rank_unfitted: bool = False) -> None:
        """Fill `scores` from `totals` and `table`."""
        DISTRIBUTIONS[self.model.distribution].score(self)
        if rank_unfitted:
            scores.score_unfitted_by_rank(self.totals, *self.span, self.table, self.scores)
        if self.model.zero_rule != SIGNED:
            # Gamma has already given a zero total the lowest score.
            is_done = self.model.distribution == "gamma" and not rank_unfitted
            first, rule = self.span.first_period, self.model.zero_rule
            scores.add_zero_mass(self.totals, first, rule, is_done, self.table, self.scores)

    def score_leap_days(self, *, with_totals: bool = False) -> None:
        """After `score`, put any in their places among the scores, and perhaps the totals."""
        leap_days = self.model.leap_days
        if leap_days is not None:
            self._leap.table[:, 0] = self.table[:, leap_days.slot]
            self._leap.score()
            put_back_rows(self.scores, leap_days.rows, self._leap.scores)
            if with_totals:
                put_back_rows(self.totals, leap_days.rows, self._leap.totals)


Stage = Callable[[Workspace], None]


def _by_logs(*, exact: bool) -> Stage:
    return lambda work: estimators.gamma_from_logs(
        work.totals, *work.span, work.model.zero_rule, exact, work.table
    )


def _by_l_moments(convert: Callable[[np.ndarray], None]) -> Stage:
    def stage(work: Workspace) -> None:
        span, model = work.span, work.model
        network = sorting_network(len(range(span.start, span.stop, model.slots)))
        sample.l_moments(work.totals, *span, model.zero_rule, network, work.scratch, work.table)
        convert(work.table)

    return stage


def _gamma_scores(*, pearson: bool) -> Stage:
    return lambda work: score_gamma(
        work.totals, work.span.first_period, work.table, pearson, work.scratch, work.scores
    )


def _logistic_scores(work: Workspace) -> None:
    scores.score_logistic(work.totals, work.span.first_period, work.table, work.scores)


@dataclass(frozen=True)
class Distribution:
    """A family that can be fitted. Its first method is the default."""

    parameters: tuple[str, ...]
    methods: dict[str, Stage]
    score: Stage
    takes_zero_rule: bool
    takes_negatives: bool


DISTRIBUTIONS = {
    "gamma": Distribution(
        parameters=("shape", "scale"),
        methods={
            "thom": _by_logs(exact=False),
            "ml": _by_logs(exact=True),
            "lmoments": _by_l_moments(estimators.gamma_from_l_moments),
        },
        score=_gamma_scores(pearson=False),
        takes_zero_rule=True,
        takes_negatives=False,
    ),
    "pearson3": Distribution(
        parameters=("location", "scale", "skew"),
        methods={"lmoments": _by_l_moments(estimators.pearson_from_l_moments)},
        score=_gamma_scores(pearson=True),
        takes_zero_rule=True,
        takes_negatives=True,
    ),
    "log-logistic": Distribution(
        parameters=("location", "scale", "shape"),
        methods={"lmoments": _by_l_moments(estimators.logistic_from_l_moments)},
        score=_logistic_scores,
        takes_zero_rule=False,
        takes_negatives=True,
    ),
}


class Standardized(NamedTuple):
    """A block's scores (periods, cells) and fit (slots, FIELDS, cells), where asked for."""

    scores: np.ndarray | None
    fit: np.ndarray | None
    dropped_impossible: bool


def standardize_block(
    block: np.ndarray,
    scale: int,
    span: Span,
    model: Model,
    *,
    clip: float | None,
    demand: np.ndarray | None = None,
    given_fit: np.ndarray | None = None,
    keep_fit: bool = False,
) -> Standardized:
    """Score `block`, less `demand` if there is one. With `clip=None`, only fit it."""
    periods, cells = block.shape
    work = Workspace(periods, span, model)
    # One buffer fewer keeps a 75-year tile within a second-level cache of 512 kB.
    work.scores = work.values
    result = np.empty(block.shape, np.float32) if clip is not None else None
    fit = np.empty((model.slots * FIELDS, cells)) if keep_fit else None
    flat_table = work.table.reshape(GROUPS, -1, WIDTH)
    for start in tile_starts(block):
        if not work.load(block, start, demand):
            cut = slice(start, start + TILE_CELLS)
            if result is not None:
                result[:, cut] = np.nan
            if fit is not None:
                fit[:, cut] = np.tile(sample.NO_FIT, model.slots)[:, None]
            continue
        work.accumulate(scale)
        if given_fit is None:
            work.fit()
        else:
            work.load_fit(given_fit, start)
        if fit is not None:
            store_tile(flat_table, start, np.inf, fit)
        if result is not None and clip is not None:
            work.score()
            work.score_leap_days()
            store_tile(work.scores, start, clip, result)
    table = None if fit is None else fit.reshape(model.slots, FIELDS, cells)
    return Standardized(result, table, work.dropped_impossible)
