"""ERA5-Land's monthly accumulations were published far too low for a year and a half."""

from collections.abc import Callable

import numpy as np

from ...errors import warn
from ...periods.step import MONTH

FAULTY_MONTHS = np.arange(MONTH.parse("2022-09"), MONTH.parse("2024-02") + 1)
_NORMAL_YEARS = 8
_FAULT = "Some ERA5-Land monthly downloads are far too low in those months"


def tells_of_false_drought(warning: str) -> bool:
    """Whether a warning is `false_drought`'s."""
    return _FAULT in warning


def false_drought(whole: np.ndarray, totals_in: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """The faulty months, with a warning, if a record of ECMWF's monthly means shows the fault.

    `whole` are the record's months, and `totals_in` gives its rain in some of them.
    """
    suspect = np.intersect1d(whole, FAULTY_MONTHS)
    sound = np.setdiff1d(whole, FAULTY_MONTHS)
    # The years before come first, so that the finding stays the same as the record grows.
    before, after = sound[sound < FAULTY_MONTHS[0]], sound[sound > FAULTY_MONTHS[0]]
    others = np.concatenate([before[::-1], after])[: MONTH.slots * _NORMAL_YEARS]
    if len(suspect) < 4 or len(others) < 24:
        return suspect[:0]
    months = np.union1d(suspect, others)
    totals, is_suspect = totals_in(months), np.isin(months, suspect)
    like = (MONTH.slot_of(months) == MONTH.slot_of(suspect[:, None])) & ~is_suspect
    normals = like @ totals / np.maximum(like.sum(axis=1), 1)
    found, rainy = totals[is_suspect], normals > 0.2 * normals.mean()
    # A true drought has its ordinary months, and the fault spares almost none.
    if found.sum() >= 0.65 * normals.sum() or np.mean(found[rainy] < 0.8 * normals[rainy]) < 0.8:
        return suspect[:0]
    warn(
        f"the record has only {found.sum() / normals.sum():.0%} of its normal rain in "
        f"{MONTH.ranges(suspect, 'standard')}. {_FAULT}, and show a false drought in every window "
        "that reaches them; a default baseline leaves them out. Get them again with gridspi fetch "
        "era5-land",
        about=suspect,
    )
    return suspect
