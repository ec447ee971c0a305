"""Daily rain goes through random chains of CDO and xarray steps, and is never silently wrong.

`python -m tests.reading.test_processing_chains N` prints the share of each outcome in N chains.
"""

import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import gridspi
from gridspi.errors import collect_warnings

from .samples.making import NEW_CDS, cdo

# Latitude, longitude and a year's rain in mm.
PLACES = {
    "Paris": (48.8, 2.3, 640),
    "Madrid": (40.4, -3.7, 420),
    "Niamey": (13.5, 2.1, 540),
    "Manaus": (-3.1, -60.0, 2300),
    "Tehran": (35.7, 51.4, 240),
    "Nagpur": (21.1, 79.1, 1100),
    "Winnipeg": (49.9, -97.1, 520),
    "Alice Springs": (-23.7, 133.9, 280),
}
# The variable's name, what takes mm a day to its unit, its attributes, and the file's.
PROVIDERS = {
    "chirps": ("precip", 1, {"units": "mm/day", "time_step": "day"}, {}),
    "eobs": ("rr", 1, {"units": "mm"}, {}),
    "cpc": ("precip", 1, {"units": "mm", "cell_methods": "time: sum"}, {}),
    "cmip": (
        "pr",
        1 / 86400,
        {"units": "kg m-2 s-1", "cell_methods": "time: mean"},
        {"frequency": "day"},
    ),
    "imerg": ("precipitation", 1 / 24, {"units": "mm/hr"}, {}),
    "era5_daily-sum": ("tp", 1e-3, {"units": "m", "GRIB_stepType": "accum"}, NEW_CDS),
}


class Chain:
    """A file, and the steps that a user takes it through."""

    def __init__(self, rng, folder):
        self.rng, self.folder, self.steps = rng, folder, []
        lat, lon, annual = PLACES[self.pick(PLACES)]
        self.name, self.factor, attributes, header = PROVIDERS[provider := self.pick(PROVIDERS)]
        time = pd.date_range("2001", "2003-12-31" if rng.random() < 0.7 else "2003-12-04")
        season = 1 + 0.6 * np.cos(2 * np.pi * time.day_of_year.values / 365)[:, None, None]
        mm = rng.gamma(0.3, annual / 365 / 0.3, (len(time), 3, 3)) * season
        coords = {
            "time": time,
            "lat": ("lat", lat + 0.25 * np.arange(3), {"units": "degrees_north"}),
            "lon": ("lon", lon + 0.25 * np.arange(3), {"units": "degrees_east"}),
        }
        daily = xr.DataArray(mm, coords, ("time", "lat", "lon"))
        self.truth = daily.resample(time="MS").sum()
        if time[-1].day < 31:
            self.truth[-1] = np.nan
        self.path = folder / f"{provider}.nc"
        stored = (daily * self.factor).assign_attrs(attributes).to_dataset(name=self.name)
        stored.assign_attrs(header).to_netcdf(self.path)

    def pick(self, choices):
        return list(choices)[self.rng.integers(len(choices))]

    def by_either_tool(self, operator, function):
        if self.rng.random() < 0.5:
            self.steps.append(f"cdo {operator}")
            self.path = cdo(self.path, operator)
            return
        self.steps.append(f"xarray {operator}")
        data = xr.load_dataset(self.path)
        with xr.set_options(keep_attrs=True):
            changed = function(data[self.name]).to_dataset(name=self.name).assign_attrs(data.attrs)
        self.path = self.path.with_name(f"x_{self.path.name}")
        changed.to_netcdf(self.path)

    def relabel(self, units):
        operator = f"setattribute,{self.name}@units={units}"
        self.by_either_tool(operator, lambda x: x.assign_attrs(units=units))

    def to_millimetres(self):
        if self.factor != 1 and self.rng.random() < 0.6:
            gain, self.factor = round(1 / self.factor), 1
            self.by_either_tool(f"mulc,{gain}", lambda x: x * gain)
            if self.rng.random() < 0.6:
                self.relabel(self.pick(["mm", "mm/day"]))

    def run(self):
        if self.rng.random() < 0.3:
            self.by_either_tool("selyear,2001/2003", lambda x: x.sel(time=slice("2001", "2003")))
        if self.rng.random() < 0.5:
            self.to_millimetres()
        statistic = self.pick(["sum", "sum", "mean", "mean", None])
        if statistic:
            self.by_either_tool(
                f"mon{statistic}", lambda x: getattr(x.resample(time="MS"), statistic)()
            )
        self.to_millimetres()
        if statistic == "mean" and self.rng.random() < 0.4:
            self.by_either_tool("muldpm", lambda x: x * x.time.dt.days_in_month)
            statistic = "sum"
        if statistic == "sum" and self.factor == 1 and self.rng.random() < 0.4:
            self.relabel(self.pick(["mm", "mm/month"]))

    def outcome(self):
        """Whether the reader is true, asks, doubts, or is silently wrong."""
        with collect_warnings() as said:
            try:
                found = gridspi.open_climate(self.path).pr.values
            except gridspi.InputError:
                return "asks"
        is_whole = ~np.isnan(self.truth.values)
        is_true = np.allclose(found[is_whole], self.truth.values[is_whole], rtol=1e-4, atol=1e-3)
        is_stub_missing = np.isnan(found[~is_whole]).all()
        if [text for text in said if "lacks days" not in text]:
            return "doubts, and is true" if is_true else "doubts"
        # xarray leaves no trace of how many days a month had.
        if is_true and not is_stub_missing and any("xarray mon" in step for step in self.steps):
            return "true, but for a last month that xarray made of four days"
        return "true" if is_true and is_stub_missing else "silently wrong"


def outcomes(count, folder):
    """The steps of the chains that had each outcome."""
    found = {}
    for seed in range(count):
        (folder / str(seed)).mkdir()
        chain = Chain(np.random.default_rng(seed), folder / str(seed))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # xarray's, about time bounds
            chain.run()
        found.setdefault(chain.outcome(), []).append((seed, chain.path.name, chain.steps))
    return found


def test_no_chain_is_silently_wrong(tmp_path):
    found = outcomes(60, tmp_path)
    assert found.get("silently wrong") is None
    assert len(found["true"]) > 30


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        chains = outcomes(int(sys.argv[1]), Path(temporary))
    for name, size in Counter({key: len(value) for key, value in chains.items()}).most_common():
        print(f"{size / int(sys.argv[1]):6.1%}  {name}")
    print(*chains.get("silently wrong", ()), sep="\n")
