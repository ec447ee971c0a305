"""Bootstrap bands. A tile's lanes are one cell's resamples, so the usual kernels refit them."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..jit import inlined, kernel
from ..vectors.lanes import WIDTH, load, store
from ..vectors.tiles import TILE_CELLS, empty_tile, store_tile, tile_starts
from .band_statistics import INDEX, STATISTICS, by_period, summarise
from .estimators import gamma_from_counts
from .sample import Span
from .standardizer import DISTRIBUTIONS, Model, Workspace


class Resampling(NamedTuple):
    """How to draw, and what to keep. `edges` are those of the classes."""

    resamples: int
    level: float
    seed: int
    clip: float
    edges: tuple[float, ...]


@inlined
def _drawn(draws: np.ndarray, row: int, resample: int, pool: int) -> Any:
    """The year that 32 random bits choose from a pool."""
    return (np.uint64(draws[row, resample]) * np.uint64(pool)) >> np.uint64(32)


@kernel
def _count_draws(draws: np.ndarray, counts: np.ndarray) -> None:
    for group in range(len(counts)):
        for row in range(len(draws)):
            for lane in range(WIDTH):
                counts[group, _drawn(draws, row, group * WIDTH + lane, counts.shape[1]), lane] += 1


@kernel
def _draw_totals(
    draws: np.ndarray,
    years: np.ndarray,
    ends: np.ndarray,
    whole_years: int,
    count: int,
    scratch: np.ndarray,
    totals: np.ndarray,
) -> None:
    """`count` totals along the drawn years, each one year's end and `whole_years` more."""
    pool = len(ends)
    for group in range(len(totals)):
        for row in range(count + whole_years):
            for lane in range(WIDTH):
                drawn = _drawn(draws, row, group * WIDTH + lane, pool)
                totals[group, row, lane] = ends[drawn]
                if whole_years:
                    scratch[row, lane] = years[drawn]
        for row in range(count if whole_years else 0):
            total = load(totals, (group, row))
            for later in range(row + 1, row + whole_years + 1):
                total += load(scratch, (later,))
            store(totals, (group, row), total)


class _Refitter:
    """The draws, which all cells share, and the buffers for one cell and slot of the year."""

    def __init__(
        self, years: int, periods: int, scale: int, model: Model, resampling: Resampling
    ) -> None:
        self.resampling = resampling
        self.whole_years = (scale - 1) // model.slots
        resamples = resampling.resamples
        groups = math.ceil(resamples / WIDTH)
        rows = years + self.whole_years

        rng = np.random.default_rng(resampling.seed)
        self.draws = np.zeros((rows, groups * WIDTH), np.uint32)
        self.draws[:, :resamples] = rng.integers(2**32, size=(rows, resamples))
        self.known_counts: dict[tuple[int, int], np.ndarray] = {}

        one_slot = model._replace(slots=1, leap_days=None)
        self.fitter = Workspace(rows, Span(0, 0, 0), one_slot, groups)
        self.scorer = Workspace(periods, Span(0, 0, 0), one_slot, groups)
        self.scorer.table = self.fitter.table
        self.scorer.totals = empty_tile(periods, 1)
        if periods <= rows:  # one buffer fewer stays in the second-level cache
            spare = self.fitter.totals.ravel()[: self.scorer.scores.size]
            self.scorer.scores = spare.reshape(groups, periods, WIDTH)

        self.observed = np.empty((periods, 1))
        self.edges = np.array(resampling.edges, np.float32).astype(float)
        self.rows = np.empty((periods, groups * WIDTH), np.float32)
        self.tails = np.empty((3, resamples + 1), np.float32)

    def _counts(self, pool: int, count: int) -> np.ndarray:
        if (pool, count) not in self.known_counts:
            # A complete record has two sizes of sample, and one with gaps could have hundreds.
            self.known_counts = dict(list(self.known_counts.items())[-1:])
            counts = np.zeros((len(self.fitter.table), pool, WIDTH), np.float32)
            _count_draws(self.draws[:count], counts)
            self.known_counts[pool, count] = counts
        return self.known_counts[pool, count]

    def _refit_from_counts(self, totals: np.ndarray, count: int) -> None:
        """Up to a scale of a year, gamma's sums for all resamples are one matrix product."""
        model = self.fitter.model
        is_wet = totals > 0
        pool = np.array([is_wet, totals, np.log(np.where(is_wet, totals, 1.0))])
        counts = self._counts(len(totals), count)
        is_exact = model.method == "ml"
        gamma_from_counts(counts, pool, count, model.zero_rule, is_exact, self.fitter.table)

    def refit(self, years: np.ndarray, ends: np.ndarray, count: int) -> None:
        """Fit `count` totals for each resample. Years with a gap are never drawn."""
        work = self.fitter
        is_whole = ~np.isnan(years + ends if self.whole_years else ends)
        years, ends = years[is_whole], ends[is_whole]
        self.has_zeros = not ends.all()
        if not len(ends):
            count = 0
        if count and not self.whole_years and work.model.method in ("thom", "ml"):
            self._refit_from_counts(ends, count)
            return
        if count:
            _draw_totals(
                self.draws, years, ends, self.whole_years, count, work.scratch, work.totals
            )
        work.span = Span(0, 0, count)
        work.fit()

    def summarise(self, observed: np.ndarray, places: np.ndarray, out: np.ndarray) -> None:
        """Score totals under every refit."""
        resamples, level, _, clip, _ = self.resampling
        self.observed[: len(observed), 0] = observed
        self.observed[len(observed) :] = np.nan
        self.scorer.totals[:] = self.observed
        if self.has_zeros or not observed.all():
            self.scorer.score()
        else:
            DISTRIBUTIONS[self.scorer.model.distribution].score(self.scorer)
        by_period(self.scorer.scores, clip, self.rows)
        summarise(self.rows, places, resamples, level, self.edges, self.tails, out)


def bootstrap_block(
    block: np.ndarray,
    demand: np.ndarray | None,
    wanted: np.ndarray,
    scale: int,
    span: Span,
    model: Model,
    resampling: Resampling,
) -> tuple[np.ndarray, bool]:
    """The (STATISTICS, wanted rows, cells) of a block, and whether it had impossible amounts."""
    periods, cells = block.shape
    slots, work = model.slots, Workspace(periods, span, model)
    # Here a slot counts from that of the first row.
    own_slots = (model.slots_of(wanted, span) - work.span.first_period) % slots
    by_slot = {slot: np.flatnonzero(own_slots == slot) for slot in np.unique(own_slots)}
    baseline_years = len(range(work.span.start, work.span.stop, slots))
    most_periods = max(map(len, by_slot.values()))
    refitter = _Refitter(baseline_years, most_periods, scale, model, resampling)

    # A window is the end of one year, and then any number of whole years.
    end_length = (scale - 1) % slots + 1
    lengths = (slots, end_length, scale) if refitter.whole_years else (scale,)
    sums = {length: np.empty((periods, TILE_CELLS)) for length in lengths}
    ends, totals = sums[end_length], sums[scale]
    years = sums.get(slots, totals)

    observed = totals if model.leap_days is None else np.empty_like(totals)
    scores = np.empty((periods, TILE_CELLS), np.float32)
    result = np.full((cells, len(STATISTICS), len(wanted)), np.nan, np.float32)
    for start in tile_starts(block):
        if not work.load(block, start, demand):
            continue
        for length, kept in sums.items():  # the scale comes last, and stays for the fit
            work.accumulate(length)
            store_tile(work.totals, 0, np.inf, kept)
        work.fit()
        work.score()
        work.score_leap_days(with_totals=True)
        store_tile(work.scores, 0, resampling.clip, scores)
        if observed is not totals:
            store_tile(work.totals, 0, np.inf, observed)
        for lane, out in enumerate(result[start : start + TILE_CELLS]):
            out[INDEX] = scores[wanted, lane]
            for slot, places in by_slot.items():
                if np.isnan(out[INDEX, places]).all():
                    continue
                sample = (work.span.rows_like(slot, slots), lane)
                count = int(np.count_nonzero(~np.isnan(totals[sample])))
                refitter.refit(years[sample], ends[sample], count)
                refitter.summarise(observed[wanted[places], lane], places, out)
    return result.transpose(1, 2, 0), work.dropped_impossible
