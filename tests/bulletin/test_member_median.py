"""An ensemble's median, against NumPy's."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from gridspi.bulletin import member_median


@pytest.mark.filterwarnings("ignore:All-NaN slice")
def test_with_gaps_and_in_batches(monkeypatch):
    monkeypatch.setattr(member_median, "_BATCH_VALUES", 250)
    rng = np.random.default_rng(0)
    values = rng.normal(size=(9, 3, 2, 4, 5))
    values[rng.random(values.shape) < 0.6] = np.nan
    index = xr.DataArray(values, dims=("time", "model", "number", "lat", "lon"))
    median = member_median.member_median(index, ["model", "number"])
    expected = np.nanmedian(values, axis=(1, 2))
    assert np.isnan(expected).any()
    assert_allclose(median, expected)
    assert_allclose(median[4, 1:], expected[4, 1:])
