"""The NDMC's event tables, and published findings."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gridspi
from gridspi.analysis.change.annual_values import annual_values


@pytest.mark.filterwarnings("ignore:the baseline")
@pytest.mark.parametrize("station", [40706, 40712])
@pytest.mark.parametrize("scale", [3, 12])
def test_ndmc_events(real, station, scale):
    folder = real / "reference" / "ndmc"
    path = folder / f"{station}_SPI_DroughtPeriod_{scale:02d}_M_-1.csv"
    expected = pd.read_csv(path, skiprows=1, skipinitialspace=True, parse_dates=[0, 1])
    index = gridspi.spi(gridspi.open_climate(folder / f"{station}.csv").pr, scale, clip=None)
    found = gridspi.events(index, rule="ndmc")
    assert list(found.start) == list(expected.start_date)
    assert list(found.end + pd.DateOffset(months=1)) == list(expected.end_date)
    assert list(found.duration) == list(expected.duration)
    assert_allclose(found.peak, -expected.peak, atol=0.006)
    assert_allclose(found.intensity, -expected.average, atol=0.011)
    assert (abs(found.severity + expected["sum"]) <= 0.006 * found.duration).all()


def test_the_trends_at_tabriz(real):
    climate = gridspi.open_climate(real / "stations" / "tabriz_40706_monthly.csv")
    for name, rho in (("tas", 0.61), ("pr", -0.44)):
        annual = annual_values(climate[name].sel(time=slice("1951", "2010")))
        found = gridspi.trend(annual, method="spearman").statistic.compute()
        assert found == pytest.approx(rho, abs=0.005)


@pytest.mark.filterwarnings("ignore:.*outside the grid")
def test_spains_droughts_of_1995_and_2005(real):
    index = gridspi.spi(gridspi.open_climate(real / "cubes" / "cru_iberia_1981-2010.nc").pr, 12)
    spain = gridspi.area_statistics(index, "Spain").set_index("time")
    severe = (spain.extreme_drought + spain.severe_drought).resample("YS").max()
    assert set(severe.nlargest(2).index.year) == {1995, 2005}
    provinces = gridspi.area_statistics(index, real / "regions" / "ne_10m_admin_1_esp.geojson")
    assert_allclose(provinces.loc[:, "extreme_drought":].sum(axis=1), 1)
