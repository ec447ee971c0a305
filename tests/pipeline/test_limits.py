"""A run within its memory and disk, or a refusal in one line."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gridspi.errors import InputError
from gridspi.pipeline.computing import resources
from gridspi.pipeline.config.options import Config
from gridspi.reading.climate import read_climate
from gridspi.reading.options import ReadOptions

from .. import weather


def test_room_is_checked_before_the_work(cli, era5, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda _: type("Usage", (), {"free": 1000}))
    said = cli("run", era5, "--out", "out", status=1).err
    assert "kB more than is free; make room" in said


@pytest.mark.parametrize("limit", ["memory.max", "memory.high"])
def test_the_default_limits_are_slurms_and_the_cgroups(tmp_path, limit):
    (tmp_path / "job" / "step").mkdir(parents=True)
    (tmp_path / "job" / limit).write_text("1500000000\n")
    (tmp_path / "job" / "step" / limit).write_text("max\n")
    (tmp_path / "cgroup").write_text("0::/job/step\n")
    slurm = {"SLURM_CPUS_PER_TASK": "1", "SLURM_MEM_PER_CPU": "1200"}
    assert resources.allowed_memory({}, tmp_path, tmp_path / "cgroup") == 1_500_000_000
    assert resources.allowed_memory(slurm, tmp_path, tmp_path / "cgroup") == 1200 * 2**20
    assert resources.allowed_cpus(slurm) == 1


def test_many_resamples_take_fewer_workers():
    settings = {"inputs": ["x"], "out": "o", "memory": "2GB", "workers": 4, "uncertainty": True}
    few, many = (Config(**settings, resamples=n) for n in (1000, 100_000))
    assert [resources.local_resources(x, 900, 0).workers for x in (few, many)] == [4, 2]


def test_too_many_resamples(cli):
    path = weather.saved(weather.climate(100, (1, 1)), Path("long.nc"))
    bands = ("--uncertainty", "--resamples", 100_000, "--memory", "1GB")
    (line,) = cli("run", path, "--out", "out", *bands, status=2).err.splitlines()
    assert "fewer --resamples, or more --memory" in line


@pytest.mark.parametrize("stagger", [0, 400])
def test_tables_that_outgrow_the_memory(tmp_path, stagger):
    """By their rows, or by the grid that a few rows at very different dates make."""
    days = np.tile(np.arange(300 if stagger else 3000), 30)
    stations = np.repeat(np.arange(30), len(days) // 30)
    dates = pd.Timestamp("1950") + pd.to_timedelta(days + stagger * stations, "D")
    table = pd.DataFrame({"station": stations, "date": dates, "precip_mm": days % 7})
    table.to_csv(tmp_path / "rain.csv", index=False)
    with pytest.raises(InputError, match="pass more --memory"):
        read_climate(tmp_path / "rain.csv", ReadOptions(memory=5_000_000))
