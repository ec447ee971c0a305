"""Settling what a config leaves open, from the input and from a saved fit."""

import tomllib
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError, check_choice, counted, listed, warn
from ...indices.catalogue import INDICES, variables_of
from ...indices.evaporation.pet import PET_INPUTS, pet_inputs
from ...indices.fitting.fit_format import check_version
from ...indices.jdi import JDI
from ...indices.palmer import USUAL_CAPACITY
from ...indices.record import IndexRecord
from ...kernels.fitting.choice import BY_AIC
from ...kernels.fitting.sample import FEWEST_TOTALS
from ...periods.axis import TimeAxis
from ...periods.baseline import Baseline
from ...periods.regrouping import are_stamps
from ...periods.short_steps import step_named
from ...periods.step import MONTH, Step
from ...periods.years import years_text
from ...reading.options import variable_options
from ..config.loading import checked_config
from ..config.options import REGION, REGION_KEYS, Config, keys_in

# What a run under a saved fit takes from it, unless its own config says otherwise.
_INHERITED_KEYS = {"index", "scales", "clip", "scheme", "wind_height"}
_SHORT_SCALES = {"dekad": [3, 9], "pentad": [6, 18], "week": [4, 13], "day": [30, 90]}


def _with(config: Config, changes: dict[str, Any]) -> Config:
    return checked_config(config.model_dump(exclude_unset=True) | changes)


def _fitted_keys() -> set[str]:
    """The keys that a fit depends on."""
    options = {key for record in INDICES.values() for key in record.options}
    return {"baseline", "step", "pet", "hot_branch", "elevation", *options}


def _check_agrees(key: str, config: Config, saved: Config) -> None:
    ours, theirs = getattr(config, key), getattr(saved, key)
    if key == "elevation" and theirs is None:
        theirs = "the input's own"
    if theirs is None or ours == theirs:
        return
    if key == "baseline":
        if all(end in (None, fitted) for end, fitted in zip(ours, theirs, strict=True)):
            return
        ours, theirs = years_text(ours), years_text(theirs)
    raise InputError(
        f"{key} is {ours}, but {config.fit} was made with {theirs}; leave {key} out, or fit "
        "again without --fit"
    )


def under_fit(config: Config, fit: xr.Dataset) -> Config:
    """The config with a saved fit's settings, which it may repeat but not contradict."""
    check_version(fit, str(config.fit))
    if "gridspi_config" not in fit.attrs or "fitted" not in fit.attrs:
        raise InputError(f"{config.fit} is not a run's fit; pass the fit.nc that gridspi run wrote")
    saved = checked_config(tomllib.loads(fit.attrs["gridspi_config"]))
    given = {key for key in config.model_fields_set if getattr(config, key) is not None}
    for key in sorted(given & _fitted_keys()):
        _check_agrees(key, config, saved)
    inherited = _fitted_keys() | (_INHERITED_KEYS - given)
    if given.isdisjoint(REGION_KEYS):
        inherited |= set(keys_in(REGION)) - given
    settings = {key: getattr(saved, key) for key in inherited}
    if "index" in settings:
        # The monthly ones beside a shorter step have a fit of their own.
        settings["index"] = [x.key for x in _records(saved) if x.names(saved.scales, saved.step)]
    config = _with(config, settings)
    if saved.fill_gaps and not config.fill_gaps:
        warn(f"{config.fit} was made with gaps filled; pass --fill-gaps to fill these too")
    held = fit.attrs["fitted"].split()
    lacking = [name for name in index_names(config) if name not in held]
    if lacking:
        raise InputError(
            f"{config.fit} has no fit for {listed(lacking)}; it has {listed(held, 30)}; "
            "ask for those with --index and --scales, or fit again"
        )
    return config


def _records(config: Config) -> list[IndexRecord]:
    return [INDICES[key] for key in config.index or ()]


def index_names(config: Config) -> list[str]:
    """'spi_3', 'jdi' and so on, for a config whose indices are settled."""
    return [
        name for record in _records(config) for name in record.names(config.scales, config.step)
    ]


def baseline_of(config: Config) -> Baseline:
    """That of a resolved config."""
    first, last = config.baseline or (None, None)
    assert first is not None
    assert last is not None
    return Baseline(first, last)


def observed_part(cube: xr.Dataset, config: Config) -> xr.Dataset:
    """A monthly cube up to the month that a resolved config's outlook starts from."""
    if config.at is None or config.at == ["all"]:
        return cube
    return cube.isel(time=slice(TimeAxis.of(cube).position(config.at[-1]) + 1))


def _inputs_of(record: IndexRecord, pet_method: str | None, cube: xr.Dataset) -> list[str]:
    """The input's variables that an index reads, itself or through PET."""
    names: list[str] = []
    for need in record.needs:
        names += pet_inputs(pet_method, cube.data_vars) if need == "pet" and pet_method else [need]
    return names


def needed_variables(config: Config, cube: xr.Dataset) -> list[str]:
    """The variables that a resolved config reads, of an input."""
    names = [name for record in _records(config) for name in _inputs_of(record, config.pet, cube)]
    return list(dict.fromkeys(["pr", *names]))


def _obstacle(record: IndexRecord, pet_method: str, cube: xr.Dataset) -> str | None:
    """Why an index cannot be computed from this input, if it can't."""
    needs_pet = "pet" in record.needs
    lacking = [name for name in _inputs_of(record, pet_method, cube) if name not in cube]
    if lacking:
        subject = (
            f"{record.abbreviation} with {pet_method} PET" if needs_pet else record.abbreviation
        )
        return (
            f"{subject} needs {listed(lacking)}, and the input has only "
            f"{listed(cube.data_vars)}; add it, or name it with {variable_options(lacking[0])}"
        )
    if needs_pet and pet_method != "input" and "lat" not in cube.coords:
        return (
            f"{record.abbreviation} needs the latitude, and the input has none; pass --lat in "
            "degrees north"
        )
    return None


def _usual_pet(config: Config, cube: xr.Dataset) -> str:
    """Thornthwaite's is monthly, so a shorter step takes another if it can."""
    is_monthly = config.step == MONTH.name
    if "pet" in cube and not (is_monthly and "tas" in cube):
        return "input"
    if not is_monthly and set(PET_INPUTS["hargreaves"]) <= set(cube):
        return "hargreaves"
    return "thornthwaite"


def _check_monthly_work(config: Config) -> None:
    asked = [x.abbreviation for x in _records(config) if x.fixed_window is not None]
    if config.monthly_scales and len(asked) < len(_records(config)):
        asked = []
    if not config.monthly_scales:
        asked += [key for key in ("recovery", "outlook") if getattr(config, key)]
    remedy = ", or add --monthly-scales for monthly indices beside the others" if asked else ""
    asked += ["discharge"] if config.discharge else []
    if asked and config.step != MONTH.name:
        raise InputError(
            f"{asked[0]} is monthly by definition, and the step is the {config.step}; leave one of "
            f"them out{remedy}"
        )


def _indices(config: Config, cube: xr.Dataset) -> dict[str, Any]:
    """The indices that were asked for, or the default ones that the input allows, and their PET."""
    pet_method = config.pet or _usual_pet(config, cube)
    wanted = config.index or [key for key, record in INDICES.items() if record.is_default]
    records = []
    for record in (record for key, record in INDICES.items() if key in wanted):
        # One that was asked for is kept, for the monthly result beside a shorter step's.
        if record.fixed_window is not None and config.step != MONTH.name and not config.index:
            continue
        obstacle = _obstacle(record, pet_method, cube)
        if obstacle is None:
            records.append(record)
        elif config.index or (config.pet and "pet" in record.needs):
            raise InputError(obstacle)
        elif "tas" in cube:
            warn(f"{record.abbreviation} is left out: {obstacle}")
    needs_pet = any("pet" in record.needs for record in records)
    changes = {
        "index": [record.key for record in records],
        "pet": pet_method if needs_pet else None,
    }
    if config.awc is None and any("awc" in record.options for record in records):
        return changes | {"awc": USUAL_CAPACITY}
    return changes


def _baseline(config: Config, cube: xr.Dataset, usable: np.ndarray) -> Baseline:
    axis = TimeAxis.of(cube.pr)
    years = Baseline.within(axis, config.baseline)
    periods = int(years.holds(usable, axis.step).sum())
    if periods < FEWEST_TOTALS * (axis.step.slots if config.seasonal else 1):
        lacking = cube.pr.attrs.get("missing_months")
        gaps = f" (it lacks all or days of {lacking})" if lacking else ""
        raise InputError(
            f"the record ({axis.extent}) has {counted(periods, f'whole {axis.step.name}')} in the "
            f"baseline {years}{gaps}, and a fit needs {FEWEST_TOTALS} years; pass a longer record "
            "or baseline, or apply a saved fit with --fit"
        )
    return years.warn_if_short(seasonal=config.seasonal)


def _warn_of_short_input(config: Config, periods: int) -> None:
    longest = max(
        variable.window for variable in variables_of(config.index or (), config.scales, config.step)
    )
    if longest > periods:
        warn(
            f"the input has {counted(periods, config.step)}, and a {longest}-{config.step} "
            "window needs them all, so the longer scales are missing; pass the earlier ones too",
            about=(),
        )


def _analysed_indices(config: Config) -> list[str] | None:
    if not (config.events or config.areas or config.trends or config.compare or config.discharge):
        return None
    variables = variables_of(config.index or (), config.scales, config.step)
    for name in config.analyse or ():
        check_choice("in analyse, the index", name, [variable.name for variable in variables])
    shown = [variable.name for variable in variables if variable.preference is not None]
    return list(dict.fromkeys(config.analyse or shown))


def _ended_in(periods: np.ndarray, axis: TimeAxis, step: Step) -> np.ndarray:
    """The indices' periods, of some of the climate's: for weeks, those whose Sunday is there."""
    return axis.step.within(periods, step, axis.calendar)[are_stamps(periods, axis, step)]


def _findings(config: Config, cube: xr.Dataset, usable: np.ndarray) -> dict[str, Any]:
    """The months, years and indices that the findings are about, where any was asked for."""
    has_bands = config.seasonal and any(record.has_bands for record in _records(config))
    if config.uncertainty and not has_bands:
        raise InputError("uncertainty is that of seasonal SPI and SPEI; ask for one of those too")
    if config.uncertainty and BY_AIC in (config.distribution, config.spei_distribution):
        raise InputError(
            "uncertainty needs one distribution for all cells; name one in place of aic"
        )
    if config.outlook and not any(record.has_outlook for record in _records(config)):
        raise InputError("an outlook is that of SPI or SPEI; add one of those to --index")
    if config.recovery and not config.monthly_scales and JDI not in _records(config):
        raise InputError("recovery is that of JDI; add jdi to --index, also when making a fit")
    own = TimeAxis.of(cube)
    step = step_named(config.step, own.calendar)
    axis = replace(own, step=step, periods=_ended_in(own.periods, own, step))
    usable = _ended_in(usable, own, step)
    changes: dict[str, Any] = {"analyse": _analysed_indices(config)}
    if config.at != ["all"] and (
        config.at or config.uncertainty or config.recovery or config.outlook
    ):
        months = axis.periods[axis.positions(config.at)] if config.at else usable[-1:]
        changes["at"] = [axis.label(month) for month in months]
    if config.compare:
        changes["compare"] = [Baseline.within(axis, years, "period") for years in config.compare]
    return changes


def resolved(config: Config, cube: xr.Dataset, usable: np.ndarray) -> Config:
    """The config with its indices, PET and baseline stated. `usable` are rain's whole months."""
    _check_monthly_work(config)
    scales = sorted(set(config.scales))
    if "scales" not in config.model_fields_set:
        scales = _SHORT_SCALES.get(config.step, scales)
    config = _with(config, _indices(config, cube) | {"scales": scales})
    if config.fit is None:
        config = _with(config, {"baseline": _baseline(config, cube, usable)})
    else:
        axis = TimeAxis.of(cube)
        _warn_of_short_input(
            config, len(_ended_in(usable, axis, step_named(config.step, axis.calendar)))
        )
    return _with(config, _findings(config, cube, usable))
