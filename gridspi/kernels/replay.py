"""The baseline's own years as the months to come, for the chance of recovery and for outlooks."""

import numpy as np

from .fitting.sample import Span

YEAR = 12


def replayed_rows(span: Span, last_month: int, horizon: int, window: int) -> np.ndarray:
    """Rows (years, months) that stand for the `horizon` months after `last_month`.

    Each year is a run of those calendar months that ends in the baseline. Months too early for a
    `window` that ends with the run are left out.
    """
    length = min(horizon, window)
    ends = np.arange(span.stop)[span.rows_like(last_month + horizon - span.first_period, YEAR)]
    return ends[ends >= length - 1, None] + np.arange(1 - length, 1)
