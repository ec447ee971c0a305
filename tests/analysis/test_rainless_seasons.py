"""Where rain often fails, Python and a run class the same ground the same way."""

import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from numpy.testing import assert_allclose, assert_array_equal

import gridspi

from .. import weather
from ..weather import saved

# Of 40 years, May has no rain in 10, June in 30, and July in all, in the western cells.
RAIN = weather.rain(40, (2, 4))
for _month, _years in ((4, 10), (5, 30), (6, 40)):
    RAIN[_month : 12 * _years : 12, :, :2] = 0
BOX = (49.75, 35.25, 51.75, 36.25)


@pytest.mark.parametrize("zeros", ["classic", "center"])
def test_classes_with_and_without_the_fit(zeros):
    index, fit = gridspi.spi(RAIN, 1, zeros=zeros), gridspi.fit(RAIN, 1, zeros=zeros)
    classes = gridspi.classify(index)
    is_dry = np.isin(RAIN.time.dt.month, (6, 7))[:, None, None] & (RAIN.lon < 51).values
    assert_array_equal(classes == -1, np.broadcast_to(is_dry, RAIN.shape))
    assert classes.flag_meanings.split()[-1] == "normally_dry"
    xr.testing.assert_equal(gridspi.classify(index.chunk(lon=1)).compute(), classes)
    xr.testing.assert_equal(gridspi.classify(index[17], fit=fit), classes[17])


def test_no_wet_event_touches_a_normally_dry_month():
    found = gridspi.events(gridspi.spi(RAIN[:, 0, 0], 1), kind="wet")
    months = [pd.date_range(x.start, x.end, freq="MS").month for x in found.itertuples()]
    assert set(np.concatenate(months)) == set(range(1, 13)) - {6, 7}


def test_areas_by_hand_and_by_a_run(tmp_path):
    index = gridspi.spi(RAIN, 1)
    table = gridspi.area_statistics(index, {"box": shapely.box(*BOX)})
    columns = ["often_dry", "normally_dry", "assessed", "no_data"]
    expected = [[0, 0, 1, 0], [0.5, 0, 0.5, 0], [0, 0.5, 0.5, 0], [0, 0.5, 0.5, 0]]
    assert_allclose(table[columns][3:7], expected, atol=1e-9)
    east = (index[4::12, :, 2:] <= -1).mean(["lat", "lon"])
    assert_allclose(table.drought_of_assessed[4::12], east, atol=0.005)

    options = {"index": "spi", "scales": [1], "bbox": BOX, "areas": True, "maps": False}
    result = gridspi.run(saved(RAIN, tmp_path / "a.nc"), out=tmp_path / "a", **options)
    stored = pd.read_csv(result.path / "areas.csv")
    assert_allclose(stored[table.columns[2:]], table.iloc[:, 2:], atol=1e-5)
    page = gridspi.report(result, time="2020-05").read_text(encoding="utf-8")
    assert "On 50% rain fails so often" in page
    assert "Of the 50% that can be assessed" in page


@pytest.mark.parametrize(("month", "words"), [("05", "Often rainless"), ("07", "Normally dry")])
def test_a_map_needs_no_fit(month, words):
    def picture(**options):
        figure = gridspi.plot.index_map(gridspi.spi(RAIN, 1), f"2001-{month}", **options)
        assert any(words in text.get_text() for text in figure.axes[0].get_legend().get_texts())
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        return np.asarray(canvas.buffer_rgba())

    assert_array_equal(picture(), picture(fit=gridspi.fit(RAIN, 1)))
