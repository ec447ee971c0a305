"""What must hold for any weather."""

import dask
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal

import gridspi

from .. import weather

BASELINE = (1984, 2013)


def _pet(data):
    return gridspi.thornthwaite(data.tas, baseline=BASELINE)


INDICES = {
    "spi": lambda data: gridspi.spi(data.pr, 3, baseline=BASELINE),
    "pearson": lambda data: gridspi.spi(data.pr, 7, baseline=BASELINE, distribution="pearson3"),
    "spei": lambda data: gridspi.spei(data.pr, _pet(data), 12, baseline=BASELINE),
    "jdi": lambda data: gridspi.jdi(data.pr, baseline=BASELINE, ties="ranked"),
    "thornthwaite": _pet,
    "hargreaves": lambda data: gridspi.hargreaves(data.tas.where(data.tas < 3, 3), data.tas),
    "standardize": lambda data: gridspi.standardize(
        data.pr, gridspi.fit(data.pr, 6, baseline=BASELINE)
    ),
    "classify": lambda data: gridspi.classify(gridspi.spi(data.pr, 1, baseline=BASELINE)),
}
every_index = pytest.mark.parametrize("index", INDICES.values(), ids=INDICES)
seeds = st.integers(0, 10_000)


@every_index
@given(seed=seeds, chunks=st.tuples(st.integers(100, 420), st.integers(2, 5), st.integers(3, 9)))
def test_chunking_changes_nothing(index, seed, chunks):
    data = weather.climate(35, (5, 9), seed=seed)
    chunked = data.chunk(dict(zip(data.pr.dims, chunks, strict=True)))
    xr.testing.assert_identical(index(chunked).compute(), index(data))


@every_index
@given(seed=seeds, order=st.permutations(["time", "lat", "lon"]))
def test_the_order_of_dimensions_is_kept_and_changes_nothing(index, seed, order):
    data = weather.climate(seed=seed)
    xr.testing.assert_identical(index(data.transpose(*order)), index(data).transpose(*order))


@every_index
@given(seed=seeds, first=st.integers(1, 24), last=st.integers(400, 419))
def test_the_first_and_last_month_change_nothing(index, seed, first, last):
    data = weather.climate(seed=seed)
    cut = index(data.isel(time=slice(first, last)))
    assert_array_equal(cut[11:], index(data)[first + 11 : last])


@pytest.mark.parametrize("name", ["spi", "spei", "jdi"])
@pytest.mark.parametrize(
    ("units", "millimetres", "daily"),
    [("inches", 25.4, 0), ("mm/day", 1, 1), ("kg m-2 s-1", 86_400, 1), ("m/day", 1000, 1)],
)
def test_the_unit_changes_nothing(name, units, millimetres, daily):
    data = weather.climate()
    pr = data.pr / millimetres / data.time.dt.days_in_month**daily
    tas = (data.tas * 1.8 + 32).assign_attrs(units="degF")
    other = xr.Dataset({"pr": pr.assign_attrs(units=units), "tas": tas})
    assert_allclose(INDICES[name](other), INDICES[name](data), atol=2e-5)


@pytest.mark.parametrize("distribution", ["gamma", "pearson3", "log-logistic"])
@pytest.mark.parametrize("zeros", ["classic", "center"])
@given(seed=seeds, dry=st.sampled_from([0, 0.1, 0.7]), shape=st.floats(-1, 4))
def test_more_rain_never_lowers_an_index(distribution, zeros, seed, dry, shape):
    pr = weather.rain(30, (8,), shape=10**shape, dry=dry, seed=seed)
    fit = gridspi.fit(pr, 1, distribution=distribution, zeros=zeros)
    rising = np.repeat([0, *np.geomspace(1e-9, 5000, 150)], 12)[:, None] * np.ones(8)
    index = gridspi.standardize(weather.monthly(rising), fit, clip=None).values
    assert not (index[12:] < index[:-12]).any()


@pytest.mark.filterwarnings("ignore:.*(is usual|its normal|is 0 everywhere)")
@given(
    values=arrays(
        np.float32,
        360,
        elements=st.sampled_from([0, 0, 2**-100, 1, 1, 2.0**40, np.nan, np.inf])
        | st.floats(0, 9000, width=32),
    )
)
def test_no_index_is_infinite(values):
    pr = weather.monthly(values)
    results = [gridspi.jdi(pr, clip=None), gridspi.spei(pr, pr.copy(data=values[::-1]), 1)]
    results += [gridspi.spi(pr, 2, clip=None, method=method) for method in ("thom", "ml")]
    results.append(gridspi.spi(pr, 1, clip=None, distribution="pearson3"))
    assert not (np.abs(results) > np.float32(8.21)).any()


@every_index
def test_a_lazy_call_computes_nothing(index):
    def refuse(*_, **__):
        raise AssertionError("something was computed")

    data = weather.climate().chunk(time=12, lat=2)
    with dask.config.set(scheduler=refuse):
        assert index(data).chunks is not None


@every_index
def test_the_input_is_unchanged_and_its_attributes_stay_behind(index):
    data = weather.climate()
    for array in data.values():
        array.attrs["valid_range"] = [0, 1]
    before = data.copy(deep=True)
    assert "valid_range" not in index(data).attrs
    xr.testing.assert_identical(data, before)


@every_index
def test_a_cell_does_not_depend_on_its_neighbours(index):
    data = weather.climate(35, (6, 8), dry=np.linspace(0, 0.9, 8))
    assert_array_equal(index(data)[:, 2, 3], index(data.isel(lat=2, lon=3)))


def test_months_may_be_shuffled_or_absent():
    pr = weather.rain()
    blanked = pr.where(pr.time != pr.time[50])
    kept = np.random.default_rng(0).permutation(np.delete(np.arange(420), 50))
    xr.testing.assert_identical(gridspi.spi(pr[kept], 3), gridspi.spi(blanked, 3)[kept])
