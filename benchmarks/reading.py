"""Reading to monthly totals, with every check, against bare xarray or pandas with none.

python -m benchmarks.reading
"""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import gridspi

REPEATS = 5


def rain(frequency, years, side):
    times = pd.date_range("1981", f"{1980 + years}-12-31", freq=frequency)
    mean = 50 if frequency == "MS" else 1.7
    values = np.random.default_rng(0).gamma(2, mean / 2, (len(times), side, side)).astype("f4")
    coords = {"time": times, "lat": np.linspace(44, 52, side), "lon": np.linspace(0, 9, side)}
    return xr.DataArray(values, coords, name="pr", attrs={"units": "mm"})


def write_inputs(folder):
    """Each kind's path."""
    by_map = {"pr": {"zlib": True, "complevel": 1, "chunksizes": (1, 200, 200)}}
    rain("MS", 44, 200).to_netcdf(folder / "months.nc", encoding=by_map)
    rain("MS", 44, 40).to_netcdf(folder / "small.nc")
    rain("D", 20, 80).to_netcdf(folder / "days.nc")
    (folder / "files").mkdir()
    for number, month in enumerate(rain("MS", 20, 100)):
        month.expand_dims("time").to_netcdf(folder / "files" / f"{number:03}.nc")
    table = rain("D", 40, 5).stack(cell=["lat", "lon"]).to_pandas().set_axis(range(25), axis=1)
    table = table.rename_axis(columns="station").stack().round(1).rename("precip_mm")
    table.to_csv(folder / "stations.csv")
    return {
        "Months, 528 × 200 × 200, compressed": folder / "months.nc",
        "Months, 528 × 40 × 40": folder / "small.nc",
        "Days, 7305 × 80 × 80": folder / "days.nc",
        "240 files of a month, 100 × 100": folder / "files",
        "A table of 25 stations' days, 40 years": folder / "stations.csv",
    }


def by_peer(path):
    if path.suffix == ".csv":
        table = pd.read_csv(path, parse_dates=["time"])
        return table.groupby(["station", pd.Grouper(key="time", freq="MS")]).precip_mm.sum()
    if path.is_dir():
        return xr.concat([xr.load_dataset(file) for file in sorted(path.iterdir())], "time")
    data = xr.load_dataset(path)
    return data.resample(time="MS").sum() if len(data.time) > 1000 else data


def by_gridspi(path):
    return gridspi.open_climate(path).compute()


def best_time(read, path):
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        read(path)
        times.append(time.perf_counter() - start)
    return min(times)


def main():
    print("| Input | gridspi, s | xarray or pandas, s | Ratio |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for name, path in write_inputs(Path(folder)).items():
            ours, theirs = best_time(by_gridspi, path), best_time(by_peer, path)
            print(f"| {name} | {ours:.3f} | {theirs:.3f} | {ours / theirs:.1f}× |")


if __name__ == "__main__":
    main()
