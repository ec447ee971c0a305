"""The month as a Step, against the standard library's and cftime's calendars."""

import calendar
import datetime

import cftime
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridspi import InputError
from gridspi.periods.step import MONTH

EPOCH = datetime.date(1970, 1, 1)


@given(st.dates(datetime.date(1600, 1, 1), datetime.date(2999, 12, 31)))
def test_a_date_falls_in_its_month(date):
    periods = MONTH.containing(np.array([(date - EPOCH).days + 0.5]), "standard")
    assert (MONTH.year_of(periods), MONTH.slot_of(periods)) == (date.year, date.month - 1)
    assert MONTH.starts(periods, "standard") == (date.replace(day=1) - EPOCH).days
    assert MONTH.lengths(periods, "standard") == calendar.monthrange(date.year, date.month)[1]
    assert MONTH.label(periods[0]) == f"{date:%Y-%m}"
    assert MONTH.parse(MONTH.label(periods[0])) == MONTH.parse(date) == periods[0]


@pytest.mark.parametrize(("name", "days"), [("noleap", 28), ("all_leap", 29), ("360_day", 30)])
def test_february_in_a_model_calendar(name, days):
    periods = MONTH.of_dates(np.array([cftime.datetime(2001, 2, 28, calendar=name)]))
    assert MONTH.lengths(periods, name) == days


def test_solar_hijri_months():
    year = MONTH.first_of(1403) + np.arange(MONTH.slots)
    assert MONTH.lengths(year, "persian").tolist() == [31] * 6 + [30] * 6
    assert MONTH.starts(year, "persian")[0] == (datetime.date(2024, 3, 20) - EPOCH).days
    assert MONTH.ranges(year[[0, 1, 2, 7]], "persian") == "1403/01 to 1403/03, 1403/08"


@pytest.mark.parametrize("text", ["2005", "2005-13", "September"])
def test_what_is_no_month(text):
    with pytest.raises(InputError, match="write it as 2005-09"):
        MONTH.parse(text)
