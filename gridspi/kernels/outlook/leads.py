"""An index at each of the coming months: its members, their summary, and their skill."""

from typing import NamedTuple

import numpy as np

from ..fitting.sample import FEWEST_TOTALS, Span
from ..fitting.standardizer import Model
from ..replay import YEAR, replayed_rows
from .correction import Ensembles, corrected
from .ensembles import (
    MonthFit,
    as_block,
    as_tile,
    month_sums,
    shared_crps,
    summary_of,
)

LEVEL = 0.8
_SHARES = (0.5, (1 - LEVEL) / 2, (1 + LEVEL) / 2)
# What the skill comes from.
BASIS_NAMES = ("climatology", "observed_months", "model")
CLIMATOLOGY, OBSERVED_MONTHS, MODEL = range(3)
# A lead's rows. Its members follow them.
SUMMARY = ("probability", "median", "lower", "upper", "replay_skill", "model_skill", "basis")
# The fair CRPS is unbiased for any number of members. So a long baseline's years are each tested
# with this many, evenly spread, and the work does not grow with the square of its length.
_MOST_TESTED_MEMBERS = 30
# Student's t for a one-sided 10%, with about 25 years.
_LEAST_T = 1.32
# A model's batch holds every member of every hindcast.
_BATCH_CELLS, _MODEL_BATCH_CELLS = 2048, 512


class Question(NamedTuple):
    """What is asked of a block that ends with the last observed month."""

    scale: int
    leads: int
    span: Span
    threshold: float
    clip: float


class ModelRain(NamedTuple):
    """A model's months in mm, over (leads, [years,] members, boxes)."""

    hindcasts: np.ndarray
    forecast: np.ndarray
    # The month in which each hindcast starts.
    starts: np.ndarray


def replayed_starts(question: Question, rows: int) -> list[np.ndarray]:
    """For each lead, the row of the first month of each replayed year."""
    last_month = question.span.first_period + rows - 1
    leads = range(1, question.leads + 1)
    return [replayed_rows(question.span, last_month, lead)[:, 0] for lead in leads]


def _skill(crps: np.ndarray, reference: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """1 - CRPS/reference over the years, and whether a paired t-test finds it above 0."""
    is_known = ~np.isnan(crps + reference)
    years = is_known.sum(axis=1, keepdims=True)
    gain, squares, total = (
        np.where(is_known, x, 0.0).sum(axis=1, keepdims=True)
        for x in (reference - crps, (reference - crps) ** 2, reference)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        skill = np.where((years >= FEWEST_TOTALS) & (total > 1e-9), gain / total, np.nan)
        variance = (squares - gain**2 / years) / (years - 1)
        return skill, (skill > 1e-9) & (gain**2 > _LEAST_T**2 * years * variance)


class _Record(NamedTuple):
    """A block, and the batch of its cells that is in hand."""

    rain: np.ndarray
    demand: np.ndarray | None
    cells: slice


class _Lead:
    """One lead of some cells. A case is known by its start: the row of its first unseen month."""

    def __init__(
        self, record: _Record, lead: int, scale: int, starts: np.ndarray, fit: MonthFit
    ) -> None:
        self._record, self._starts, self.fit = record, starts, fit
        self._seen = range(min(lead - scale, 0), 0)
        self.unseen = range(max(lead - scale, 0), lead)
        tested = min(len(starts), _MOST_TESTED_MEMBERS)
        self._tested = np.arange(tested) * len(starts) // tested
        self.futures = self._sums(starts, self.unseen)
        self.now = self._sums(np.array([len(record.rain)]), self._seen)

    def _sums(self, starts: np.ndarray, months: range) -> np.ndarray:
        return as_tile(month_sums(*self._record, starts[:, None] + np.array(months, int)))

    def _cases(self, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What each had seen, and the index that came about."""
        pasts = self._sums(starts, self._seen)
        futures = self.futures if starts is self._starts else self._sums(starts, self.unseen)
        return pasts, self.fit.scores(pasts + futures)

    def _are_tested(self, starts: np.ndarray) -> np.ndarray:
        """Which cases are themselves among the members that they are tested with."""
        return np.isin(starts, self._starts[self._tested])

    def _replay_crps(
        self, starts: np.ndarray, pasts: np.ndarray, outcomes: np.ndarray
    ) -> np.ndarray:
        futures = self.futures[:, self._tested]
        is_member = self._are_tested(starts)
        if not self._seen:
            return shared_crps(self.fit.scores(futures), outcomes, is_member, self.fit.clip)
        return self.fit.crps(pasts, futures, len(self._tested), outcomes, is_member)

    def replay_skill(self) -> np.ndarray:
        """Against the other years' index in that month, which is all that it is with none seen."""
        if not self._seen:
            return np.zeros_like(self.now)
        pasts, outcomes = self._cases(self._starts)
        is_member = self._are_tested(self._starts)
        climatology = shared_crps(outcomes[:, self._tested], outcomes, is_member, np.inf)
        return _skill(self._replay_crps(self._starts, pasts, outcomes), climatology)[0]

    def model_skill(self, futures: np.ndarray, starts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """`_skill` of the hindcasts' (years, members, cells), against the replayed years."""
        pasts, outcomes = self._cases(starts)
        is_member = np.zeros(len(starts), bool)
        crps = self.fit.crps(pasts, as_tile(futures), futures.shape[1], outcomes, is_member)
        return _skill(crps, self._replay_crps(starts, pasts, outcomes))


def _summary(
    lead: _Lead, threshold: float, months: list[Ensembles], starts: np.ndarray
) -> np.ndarray:
    """A tile of SUMMARY's rows, and then the members'."""
    futures, replay_skill = lead.futures, lead.replay_skill()
    basis = np.where(replay_skill > 0, OBSERVED_MONTHS, CLIMATOLOGY)
    model_skill = np.full_like(replay_skill, np.nan)
    if months:
        hindcasts, forecast = map(sum, zip(*(months[n] for n in lead.unseen), strict=True))
        futures = as_tile(np.asarray(forecast))
        model_skill, is_better = lead.model_skill(np.asarray(hindcasts), starts)
        basis = np.where(is_better, MODEL, basis)
    # As they are stored, so that a chance worked out from the members is this one.
    scores = lead.fit.scores(lead.now + futures).astype(np.float32)
    chances = summary_of(scores, float(np.float32(threshold)), _SHARES)
    verdicts = np.concatenate([replay_skill, model_skill, basis], axis=1)
    verdicts, scores = (np.where(np.isnan(chances[:, :1]), np.nan, x) for x in (verdicts, scores))
    return np.concatenate([chances, verdicts, scores], axis=1, dtype=np.float32)


def _corrected_months(
    rain: ModelRain, boxes: np.ndarray, starts: np.ndarray, record: _Record
) -> list[Ensembles]:
    places, months = np.nan_to_num(boxes).astype(int), []
    for month, (hindcasts, forecast) in enumerate(zip(rain.hindcasts, rain.forecast, strict=True)):
        covered = np.where(np.isnan(boxes), np.nan, forecast[:, places])
        raw = Ensembles(hindcasts[..., places], covered)
        rows = starts + month
        observed = month_sums(record.rain, None, record.cells, rows[:, None])
        demand = None if record.demand is None else record.demand[rows, record.cells].astype(float)
        months.append(corrected(raw, observed, demand))
    return months


def outlook_block(
    block: np.ndarray,
    demand: np.ndarray | None,
    question: Question,
    model: Model,
    fit: np.ndarray,
    model_rain: ModelRain | None = None,
    boxes: np.ndarray | None = None,
) -> np.ndarray:
    """SUMMARY's rows and then the members', over (leads, rows, cells), under a block's `fit`.

    The members are the replayed years, in order, or a model's. `boxes` then holds each cell's.
    """
    (rows, cells), first_period = block.shape, question.span.first_period
    replayed = replayed_starts(question, rows)
    every_start = np.unique(np.concatenate(replayed))
    members = len(every_start) if model_rain is None else model_rain.forecast.shape[1]
    result = np.full((question.leads, len(SUMMARY) + members, cells), np.nan, np.float32)
    model_starts = every_start[:0] if model_rain is None else model_rain.starts - first_period
    batch_cells = _BATCH_CELLS if model_rain is None else _MODEL_BATCH_CELLS
    for first in range(0, cells, batch_cells):
        batch = slice(first, first + batch_cells)
        record, months = _Record(block, demand, batch), []
        if model_rain is not None and boxes is not None:
            months = _corrected_months(model_rain, boxes[batch], model_starts, record)
        for number, starts in enumerate(replayed):
            slot = (first_period + rows + number) % YEAR % model.slots
            month_fit = MonthFit(model, fit[slot, :, batch], question.clip)
            lead = _Lead(record, number + 1, question.scale, starts, month_fit)
            tile = _summary(lead, question.threshold, months, model_starts)
            # Across New Year, the leads' years start in different ones.
            places = np.arange(members) if months else np.searchsorted(every_start, starts)
            own_rows = np.concatenate([np.arange(len(SUMMARY)), len(SUMMARY) + places])
            result[number, own_rows, batch] = as_block(tile, min(batch_cells, cells - first))
    return result
