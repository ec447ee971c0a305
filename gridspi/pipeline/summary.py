"""What was read and what was done, in words."""

import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ..errors import counted, listed
from ..file_names import FIT, INDICES, OUTLOOK
from ..kernels.fitting.sample import STATUS_NAMES
from ..periods.axis import TimeAxis
from ..periods.calendars import PERSIAN, STANDARD
from ..periods.step import MONTH
from .planning.open_settings import baseline_of
from .planning.plan import Plan

_NOTES = {
    "reading_notes": "notes",
    "missing_months": "missing",
    "preliminary_months": "preliminary",
    "doubtful_months": "doubtful",
    "gap_filling": "gaps filled",
}


class Outcome(NamedTuple):
    """`cells` holds, for each index, how many cells have each of the fit's statuses."""

    plan: Plan
    cells: dict[str, list[int]]
    # The files that were written in place, by the names that they are to get.
    placed_files: list[tuple[str, Path]]
    resumed_tiles: int
    flood_scores: pd.DataFrame | None


def _place(cube: xr.Dataset) -> str:
    sizes = {dim: size for dim, size in cube.sizes.items() if dim != "time"}
    text = " × ".join(f"{size} {dim}" for dim, size in sizes.items()) or "a single series"
    if set(sizes) == {"station"} and "station" in cube.coords:
        text = f"{counted(sizes['station'], 'station')} ({listed(cube['station'].values, 5)})"
    for name, letter in (("lat", "N"), ("lon", "E")):
        if name in cube.coords:
            ends = dict.fromkeys(f"{f(cube[name].values):.5g}" for f in (np.nanmin, np.nanmax))
            text += f", {' to '.join(ends)}°{letter}"
    return text if "lat" in cube.coords else f"{text}, no latitude (PET needs --lat)"


def describe_input(cube: xr.Dataset) -> Iterator[str]:
    """The period and cells of a cube, and each reading decision."""
    axis = TimeAxis.of(cube)
    title = "Solar Hijri" if axis.calendar == PERSIAN else axis.calendar
    calendar = f", {title} calendar" if axis.calendar != STANDARD else ""
    yield f"Source  {cube.attrs['source']}"
    yield f"Period  {axis.extent} ({counted(axis.span, axis.step.name)}{calendar})"
    yield f"Cells   {_place(cube)}"
    for name, array in cube.items():
        about = array.attrs
        if "source_variable" in about:
            yield f"{name:<8}{about['source_variable']!r} in {about['source_files']}"
            units = f"{about['source_units']} -> {about['units']}"
            yield f"        {about['source_step']}, in {units}: {about['conversion']}"
        else:
            yield f"{name:<8}{about['conversion']}"
        for key, label in _NOTES.items():
            if key in about:
                yield f"        {label}: {about[key]}"


def describe_values(cube: xr.Dataset) -> Iterator[str]:
    """The level and gaps of each variable, which make a wrong unit easy to see."""
    step = TimeAxis.of(cube).step
    for name, array in cube.items():
        values = array.values.reshape(len(array), -1)
        series = values[:, ~np.isnan(values).all(axis=0)]
        if not series.size:
            yield f"{name:<8}no value at any time"
            continue
        if array.attrs["units"] == "mm":
            mean = f"{step.per_year * np.nanmean(series):,.0f} mm a year"
        else:
            mean = f"{np.nanmean(series):.1f} {array.attrs['units'].replace('degC', '°C')}"
        yield (
            f"{name:<8}mean {mean}, {step.name}s from {np.nanmin(series):.1f} to "
            f"{np.nanmax(series):.1f}; {np.isnan(series).sum():,} of {series.size:,} values missing"
        )


def _shown(path: Path) -> str:
    relative = os.path.relpath(path) if path.drive == Path.cwd().drive else str(path)
    return str(path) if relative.startswith("..") else relative


def _describe_floods(scores: pd.DataFrame) -> Iterator[str]:
    """Each index's scores at a threshold of 1, and at the one with the best CSI."""
    keys = [key for key in ("station", "return_period") if key in scores]
    for _, group in scores.dropna(subset="flood_level").groupby(keys, sort=False):
        first = group.iloc[0]
        yield (
            f"{first.get('station', '')} {first.return_period:g}-year floods: "
            f"{first.flood_level:.4g} and above ({first.flood_distribution})"
        ).strip()
        yield " " * 10 + "  floods   POD   FAR   CSI at 1 |  best   POD   FAR   CSI"
        for name, rows in group.groupby("index", sort=False):
            one = rows[rows.threshold == 1].iloc[0]
            best = rows.sort_values("csi", ascending=False).iloc[0]
            usual, top = (f"{row.pod:6.2f}{row.far:6.2f}{row.csi:6.2f}" for row in (one, best))
            yield f"{name!s:<10}{one.hits + one.misses:8}{usual}      |{best.threshold:6.2f}{top}"
        yield ""


def _describe_outlook(plan: Plan) -> Iterator[str]:
    array = next(iter(plan.template[OUTLOOK].values()))
    about = array.attrs
    members = f"replaying {about['baseline']}"
    if "forecast" in about:
        members = f"by {about['forecast']}, corrected by its hindcasts of {about['hindcasts']}"
    yield f"Outlook {counted(len(array), 'month')} after {about['at']}, {members}"
    if MONTH.parse(about["at"]) < plan.whole_periods[-1]:
        yield f"        only that month's bulletin has it: gridspi report --time {about['at']}"


def describe_run(outcome: Outcome) -> Iterator[str]:
    """The input, the fit and how each index fared."""
    plan = outcome.plan
    yield from describe_input(plan.cube)
    fit = f"Fit     baseline {baseline_of(plan.config)}"
    if plan.config.fit:
        fit += f", from {_shown(plan.config.fit)}"
    if plan.config.pet:
        fit += f"; PET: {plan.config.pet}"
    yield fit
    if "awc" in plan.cube.coords:
        awc = plan.config.awc
        yield f"Soil    {f'holds {awc:g} mm' if isinstance(awc, float) else f'from {awc}'}"
    pet = plan.template.get(FIT, {}).get("pet_elevation", plan.template[INDICES].get("pet"))
    if pet is not None and "stand_ins" in pet.attrs:
        wind = f", with the wind at {pet.wind_height}" if "wind_height" in pet.attrs else ""
        yield f"PET     from {pet.inputs}{wind}; stand-ins: {pet.stand_ins}"
    if plan.region is not None and plan.inside is not None:
        inside = int(plan.inside.values.sum())
        outside = math.prod(plan.inside.shape) - inside
        yield f"Region  {plan.region.name}: {counted(inside, 'cell')}; {outside:,} more lie outside"
    if OUTLOOK in plan.template:
        yield from _describe_outlook(plan)
    if outcome.resumed_tiles:
        yield f"Resumed {counted(outcome.resumed_tiles, 'tile')} from an interrupted run"
    width = max(10, *map(len, outcome.cells))
    yield "\n" + " " * width + "".join(f"{name.replace('_', ' '):>12}" for name in STATUS_NAMES)
    for name, counts in outcome.cells.items():
        yield f"{name:<{width}}" + "".join(f"{count:>12,}" for count in counts)
    yield "A cell counts under a reason if any time of its year has that one.\n"
    if outcome.flood_scores is not None:
        yield from _describe_floods(outcome.flood_scores)


def describe_files(files: list[Path]) -> Iterator[str]:
    """What was written."""
    pictures = [path for path in files if path.suffix == ".png"]
    yield from (f"Wrote   {_shown(path)}" for path in files if path not in pictures)
    if pictures:
        yield f"Wrote   {_shown(pictures[0].parent)}: {listed(path.name for path in pictures)}"
