"""The baseline's own years as the months to come, for the chance of recovery and for outlooks."""

import numpy as np

from .fitting.sample import Span

YEAR = 12


def replayed_rows(span: Span, last_month: int, horizon: int) -> np.ndarray:
    """Rows (years, horizon) that stand for the months after `last_month`.

    Each year is a run of those calendar months that lies in the record, and ends in the baseline.
    """
    ends = np.arange(span.stop)[span.rows_like(last_month + horizon - span.first_period, YEAR)]
    return ends[ends >= horizon - 1, None] + np.arange(1 - horizon, 1)
