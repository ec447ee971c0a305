"""How well a fit suits its sample: Kolmogorov-Smirnov with a simulated p-value, and AIC."""

import math
from functools import cache

import numpy as np

from ..jit import inlined, kernel
from ..vectors.lanes import WIDTH, Lanes, at_least, at_most, load, splat, store, where
from ..vectors.sorting import sort_rows, sorting_network
from ..vectors.special_functions import exp, limited, log, normal_tail, stirling_error
from ..vectors.tiles import GROUPS, aligned_empty, store_tile, tile_starts
from .gamma_scores import gamma_form
from .sample import (
    CLASSIC,
    FEWEST_TOTALS,
    FIRST,
    SECOND,
    SIGNED,
    THIRD,
    Span,
    first_row,
    sample_floor,
)
from .scores import logit_of
from .standardizer import DISTRIBUTIONS, Model, Workspace, standardize_block

SIZE, DISTANCE, LOG_LIKELIHOOD, CROWDING = range(4)
_GAMMA, _PEARSON, _LOGISTIC = range(3)
_BINS, _SIMULATIONS = 24, 2500
_BATCH_VALUES = 2**19
# Larger samples are simulated at sizes this far apart, since √n·D hardly depends on n.
_EXACT_SIZES, _SIZE_STEP, _LARGEST_SIZE = 12, 1.15, 1000


@inlined
def _log_density(x: Lanes, table: np.ndarray, group: int, slot: int, family: int) -> Lanes:
    if family == _LOGISTIC:
        scale, shape = load(table, (group, slot, SECOND)), load(table, (group, slot, THIRD))
        y = logit_of((x - load(table, (group, slot, FIRST))) / scale, shape, -1.0 / shape)
        density = shape * y - abs(y) - 2.0 * log(1.0 + exp(-abs(y))) - log(scale)
        return where(abs(y) < np.inf, density, -np.inf)
    shape, gain, offset, _ = gamma_form(table, group, slot, family == _PEARSON)
    ratio = x * gain + offset
    constant = 0.5 * log(shape / (2 * math.pi)) - stirling_error(at_most(shape, 1e4))
    density = constant + log(abs(gain)) - log(ratio) - shape * (ratio - 1.0 - log(ratio))
    return where(ratio > 0.0, density, -np.inf)


@inlined
def _crowding(
    totals: np.ndarray, group: int, first: int, stop: int, step: int, floor: float, sign: Lanes
) -> Lanes:
    """How closely a sample crowds its short tail's end: ln(mean) - mean(ln) of the distances."""
    end = splat(np.inf)
    for row in range(first, stop, step):
        x = load(totals, (group, row))
        end = at_most(end, where(x > floor, sign * x, np.inf))
    n, total, logs = splat(0.0), splat(0.0), splat(0.0)
    for row in range(first, stop, step):
        x = load(totals, (group, row))
        distance = where(x > floor, sign * x - end, 0.0)
        n += where(distance > 0.0, 1.0, 0.0)
        total += distance
        logs += where(distance > 0.0, log(distance), 0.0)
    return log(total / n) - logs / n


@kernel
def _examine(
    totals: np.ndarray,
    scores: np.ndarray,
    first_period: int,
    start: int,
    stop: int,
    zero_rule: int,
    family: int,
    network: np.ndarray,
    scratch: np.ndarray,
    table: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill `out` (groups, 4·slots, WIDTH) with each sample's SIZE, DISTANCE and the rest."""
    slots, floor = table.shape[1], sample_floor(zero_rule)
    rows = (stop - start + slots - 1) // slots
    for group in range(len(table)):
        for slot in range(slots):
            n, likelihood, distance = splat(0.0), splat(0.0), splat(0.0)
            row = first_row(first_period, start, slot, slots)
            skew = load(table, (group, slot, THIRD)) * (-1.0 if family == _LOGISTIC else 1.0)
            crowding = _crowding(
                totals, group, row, stop, slots, floor, where(skew < 0.0, -1.0, 1.0)
            )
            store(out, (group, CROWDING * slots + slot), crowding)
            for place in range(rows):
                x = load(totals, (group, row)) if row < stop else splat(np.nan)
                z = limited(load(scores, (group, min(row, stop - 1))))
                used, tail = (x > floor) & (z == z), normal_tail(z)
                store(scratch, (place,), where(used, where(z < 0.0, tail, 1.0 - tail), np.inf))
                n += where(used, 1.0, 0.0)
                likelihood += where(used, _log_density(x, table, group, slot, family), 0.0)
                row += slots
            sort_rows(scratch, network)
            for rank in range(rows):
                apart = abs(load(scratch, (rank,)) - (rank + 0.5) / n) + 0.5 / n
                distance = at_least(distance, where(n > rank, apart, 0.0))
            store(out, (group, SIZE * slots + slot), n)
            store(out, (group, DISTANCE * slots + slot), where(n > 0.0, distance, np.nan))
            store(out, (group, LOG_LIKELIHOOD * slots + slot), where(n > 0.0, likelihood, np.nan))


def _examine_block(
    block: np.ndarray,
    demand: np.ndarray | None,
    scale: int,
    span: Span,
    model: Model,
    fit: np.ndarray,
) -> np.ndarray:
    """(4, slots, cells)."""
    work, out = Workspace(len(block), span, model), aligned_empty(GROUPS, 4 * model.slots, WIDTH)
    result = np.full((4 * model.slots, block.shape[1]), np.nan)
    network = sorting_network(len(range(work.span.start, work.span.stop, model.slots)))
    rules = (*work.span, model.zero_rule, _FAMILIES[model.distribution][0])
    for start in (start for start in tile_starts(block) if work.load(block, start, demand)):
        work.accumulate(scale)
        work.load_fit(fit, start)
        DISTRIBUTIONS[model.distribution].score(work)
        _examine(work.totals, work.scores, *rules, network, work.scratch, work.table, out)
        store_tile(out, start, np.inf, result)
    return result.reshape(4, model.slots, -1)


def _draw_gamma(rng: np.random.Generator, share: np.ndarray, size: int) -> np.ndarray:
    return rng.standard_gamma(4 / (0.02 + 8 * share**2) ** 2, (size, len(share)))


def _draw_logistic(rng: np.random.Generator, share: np.ndarray, size: int) -> np.ndarray:
    return np.expm1((0.001 + 0.9 * share**2) * rng.logistic(size=(size, len(share))))


# Each family's code, and its true samples, from no skew at a share of 0 to the greatest at 1.
_FAMILIES = {
    "gamma": (_GAMMA, _draw_gamma),
    "pearson3": (_PEARSON, _draw_gamma),
    "log-logistic": (_LOGISTIC, _draw_logistic),
}


def _scaled(distance: np.ndarray, size: np.ndarray | int) -> np.ndarray:
    # Stephens's (1974) factor for a test with estimated parameters.
    return np.asarray(distance * (np.sqrt(size) - 0.01 + 0.85 / np.sqrt(size)))


@cache
def _simulated(distribution: str, method: str, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Edges of bins of CROWDING, and in each the sorted, scaled distances of true samples.

    The distance depends on the true skew, which CROWDING tells better than the fit does. Simulating
    at the fitted skew rejected only 2% of exponential samples under Pearson III at the 5% level.
    """
    rng, draw = np.random.default_rng(size), _FAMILIES[distribution][1]
    # A few wet totals are fitted only among enough dry ones.
    dry = max(FEWEST_TOTALS - size, 0)
    model, span = Model(distribution, method, CLASSIC if dry else SIGNED, 1), Span(0, 0, size + dry)
    shares, simulated = np.linspace(0, 1, _BINS * _SIMULATIONS), []
    for share in np.array_split(shares, len(shares) * size // _BATCH_VALUES + 1):
        samples = np.pad(draw(rng, share, size), ((0, dry), (0, 0)))
        samples.flags.writeable = False
        fit = standardize_block(samples, 1, span, model, clip=None, keep_fit=True).fit
        assert fit is not None
        fit.flags.writeable = False
        simulated.append(
            _examine_block(samples, None, 1, span, model, fit)[[CROWDING, DISTANCE], 0]
        )
    both = np.concatenate(simulated, axis=1)
    crowding, distances = both[:, ~np.isnan(both).any(axis=0)]
    order = np.argsort(crowding)[: len(crowding) // _BINS * _BINS].reshape(_BINS, -1)
    return crowding[order[1:, 0]], np.sort(_scaled(distances[order], size)).astype(np.float32)


def _aic(likelihood: np.ndarray, model: Model) -> np.ndarray:
    return 2 * (len(DISTRIBUTIONS[model.distribution].parameters) - likelihood)


def aic_block(
    block: np.ndarray,
    demand: np.ndarray | None,
    scale: int,
    span: Span,
    model: Model,
    fit: np.ndarray,
) -> np.ndarray:
    """The last of `goodness_block`'s three alone, which needs no simulation."""
    return _aic(_examine_block(block, demand, scale, span, model, fit)[LOG_LIKELIHOOD], model)


def goodness_block(
    block: np.ndarray,
    demand: np.ndarray | None,
    scale: int,
    span: Span,
    model: Model,
    fit: np.ndarray,
) -> list[np.ndarray]:
    """The KS statistic, its p-value and AIC, each (slots, cells)."""
    size, distance, likelihood, crowding = _examine_block(block, demand, scale, span, model, fit)
    known = ~np.isnan(distance)
    n = size[known]
    rounded = _EXACT_SIZES * _SIZE_STEP ** np.rint(np.log(n / _EXACT_SIZES) / np.log(_SIZE_STEP))
    sizes = np.rint(np.where(n > _EXACT_SIZES, rounded, n).clip(max=_LARGEST_SIZE)).astype(int)
    scaled, chances = _scaled(distance[known], n), np.empty(len(n))
    for simulated_size in np.unique(sizes).tolist():
        edges, nulls = _simulated(model.distribution, model.method, simulated_size)
        bins = np.where(sizes == simulated_size, np.searchsorted(edges, crowding[known]), -1)
        for place, null in enumerate(nulls):
            beyond = len(null) - np.searchsorted(null, scaled[bins == place])
            chances[bins == place] = (beyond + 1) / (len(null) + 1)
    pvalue = np.full(distance.shape, np.nan)
    pvalue[known] = chances
    return [distance, pvalue, _aic(likelihood, model)]
