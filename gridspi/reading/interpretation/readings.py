"""The ways in which an amount of water could be read, on the evidence alone."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

from ..stored.lengths import DAILY, DEKAD, HOURLY, MINUTE, MONTHLY, PENTAD
from .evidence import Evidence
from .history import Operation, unit_after
from .meaning import Since
from .units import DAY, HOUR, WaterUnit

METRES = WaterUnit(1000.0, "step")


class Readings(NamedTuple):
    """`rivals` are the units that the evidence allows, the likeliest first.

    If the values single out none of them, `otherwise` says what happens: the first is taken with a
    doubt, or the user is asked. With "prove", the first is the only one that can be used. With
    "refuse", none can. `fallbacks` are tried only if the values rule out what was chosen.
    """

    rivals: tuple[WaterUnit, ...]
    # Completes "the variable ...".
    cause: str = ""
    otherwise: Literal["doubt", "ask", "prove", "refuse"] = "doubt"
    fallbacks: tuple[WaterUnit, ...] = ()
    # What would make a refused reading right after all.
    condition: str = "nothing is left out of these"
    since: Since | None = None
    # A doubt that no value can settle, and the unit that would.
    caveat: tuple[str, str] | None = None


def _per(unit: WaterUnit, *periods: float | Literal["step"]) -> tuple[WaterUnit, ...]:
    return tuple(unit._replace(per=period) for period in periods)


def _ecmwf_monthly(evidence: Evidence, unit: WaterUnit) -> Readings:
    is_summed = evidence.statistic == "sum"
    if unit != METRES and is_summed and not evidence.is_monthly_means:
        return Readings((unit,))
    is_converted = bool(evidence.done("multiply", "times days"))
    if unit != METRES and not is_converted:
        cause = "was changed after its download, and ERA5's own months are per day"
        if evidence.is_monthly_means:
            return Readings(_per(unit, "step", DAY), cause, "ask")
        return Readings(_per(unit, "step", DAY), cause)
    if not evidence.is_monthly_means and (is_summed or evidence.is_accumulation):
        cause = "was summed or averaged after its download"
        return Readings(_per(unit, "step", DAY, HOUR), cause, "ask")
    is_unmarked = not (evidence.is_monthly_means or evidence.has_bounds)
    if is_unmarked and evidence.is_on_first_days and evidence.hour not in (0, 6):
        cause = f"is stamped {evidence.hour:02.0f}:00, as means for one hour of the day are"
        return Readings(_per(unit, DAY), cause, "refuse")
    return Readings(_per(unit, DAY), "is one of ECMWF's monthly means, which are per day")


def _ecmwf_daily(evidence: Evidence, unit: WaterUnit) -> Readings:
    whole_or_hourly = _per(unit, "step", HOUR)
    match evidence.daily_statistic:
        case "sum":
            return Readings((unit,), "is the Climate Data Store's daily sum")
        case "mean":
            return Readings(_per(unit, HOUR), "is the Climate Data Store's daily mean of hours")
        case "unknown":
            return Readings(whole_or_hourly, "is a daily statistic that does not say which")
        case "":
            pass
        case extreme:
            return Readings((unit,), f"is each day's {extreme}", "refuse")
    is_reduced = bool(evidence.reductions)
    is_dated = evidence.statistic == "sum" or evidence.has_bounds
    if evidence.done("shift") or (is_dated and not is_reduced):
        return Readings((unit,))
    is_untouched = unit == METRES or evidence.is_accumulation
    if evidence.provider.running_totals and is_untouched and (is_reduced or not evidence.hour):
        cause = "is ERA5-Land's at 00:00, which is the total of the day before"
        if is_reduced:
            return Readings((unit,), caveat=(f"{cause}, and may have been summed a day late", ""))
        if evidence.is_as_downloaded:
            return Readings((unit,), cause, since="midnight")
        caveat = ("is taken as the total of the day before, as ERA5-Land has it", "/day")
        return Readings((unit,), cause, since="midnight", caveat=caveat)
    if unit != METRES:
        return Readings((unit,))
    if evidence.hour and not is_reduced:
        return Readings(whole_or_hourly, "has one hour of each day", "refuse")
    if evidence.is_as_downloaded:
        return Readings(whole_or_hourly, "may be one hour of each day, or its hours' mean", "prove")
    return Readings(whole_or_hourly, "has one value a day, and ERA5's own are an hour's")


def _ecmwf_finer(evidence: Evidence, unit: WaterUnit, step: float) -> Readings:
    is_running = evidence.provider.running_totals and not evidence.done("difference")
    if is_running and evidence.reductions:
        # A running total is highest as its day ends.
        if evidence.reductions[0][::2] == ("max", DAILY) and evidence.done("shift"):
            return Readings((unit,), "is each day's highest running total")
        return Readings(
            (unit,),
            "was reduced from ERA5-Land's running totals",
            "refuse",
            condition="they had been turned into each hour's own amount",
        )
    if step > (3 if evidence.is_ensemble else 1) * HOURLY + MINUTE:
        cause = f"seems to have one hour in every {step * 24:g}"
        return Readings(_per(unit, "step", HOUR), cause, "prove")
    return Readings((unit,))


def _unknown_monthly(evidence: Evidence, unit: WaterUnit) -> Readings:
    if evidence.statistic == "daily mean":
        return Readings(_per(unit, DAY), "is a mean over days")
    if evidence.statistic == "mean" and not evidence.reductions:
        cause = f"is a mean over time in {evidence.unit_text!r}"
        return Readings(_per(unit, "step", DAY), cause, "ask")
    if unit == METRES and evidence.statistic != "sum":
        return Readings(_per(unit, "step", DAY), "is in metres", "ask")
    return Readings((unit,))


def _as_published(evidence: Evidence, unit: WaterUnit, step: float) -> Readings:
    """The readings of values `step` days apart, before the operations in the history."""
    if unit.per != "step":
        return Readings((unit,))
    if not evidence.provider.ecmwf:
        return _unknown_monthly(evidence, unit) if step == MONTHLY else Readings((unit,))
    if step == MONTHLY:
        return _ecmwf_monthly(evidence, unit)
    if step == DAILY:
        return _ecmwf_daily(evidence, unit)
    return _ecmwf_finer(evidence, unit, step) if step < DAILY else Readings((unit,))


def _steps_before(evidence: Evidence, unit: WaterUnit, cadence: float) -> list[float]:
    """How far apart the values may have been before the history's first reduction."""
    if not evidence.reductions or evidence.is_monthly_means:
        return [cadence]
    if evidence.sampling is not None:
        return [min(evidence.sampling, cadence)]
    window = evidence.reductions[0].number or cadence
    if window > DAILY and (evidence.says_daily or evidence.daily_statistic):
        return [DAILY]
    if evidence.provider.ecmwf and not unit.is_rate:
        return [HOURLY]
    if not isinstance(unit.per, str) and HOURLY < unit.per / DAY < window:
        return [unit.per / DAY]
    steps = [HOURLY, HOURLY / 2, DAILY] if unit.per == HOUR else [DAILY, HOURLY, 3 * HOURLY]
    return [step for step in steps if step < window] or [cadence]


def _since_label(evidence: Evidence, unit: WaterUnit) -> tuple[tuple[Operation, ...], float]:
    """The operations that the label knows nothing of, and the step that it was written for.

    A new "mm" tells the depth and not the period, so the whole history still bears on it.
    """
    operations, step = evidence.operations, 0.0
    relabels = [place for place, operation in enumerate(operations) if operation.kind == "relabel"]
    if not relabels or unit.per == "step":
        return operations, step
    for operation in operations[: relabels[-1]]:
        if operation in evidence.reductions:
            step = operation.number or MONTHLY
    return operations[relabels[-1] :], step


def _distinct(units: Iterable[WaterUnit], cadence: float) -> tuple[WaterUnit, ...]:
    """The first of the units that give the same numbers."""
    kept: dict[str, WaterUnit] = {}
    for unit in units:
        days = 31.0 if cadence == MONTHLY else cadence
        kept.setdefault(f"{float(unit.factors(days, 31.0)):.6g}", unit)
    return tuple(kept.values())


def _stale_labels(evidence: Evidence, unit: WaterUnit, cadence: float) -> list[WaterUnit]:
    """What ECMWF's metres become under arithmetic that leaves no history."""
    if not evidence.provider.ecmwf or unit.per != "step":
        return []
    periods: tuple[float | Literal["step"], ...] = ("step",)
    if cadence == MONTHLY:
        periods = ("step", DAY) if evidence.is_monthly_means else ("step", DAY, HOUR)
    return [*_per(unit, *periods), *_per(unit._replace(millimetres=1.0), *periods)]


def _resampled(evidence: Evidence, unit: WaterUnit, cadence: float) -> Readings | None:
    """Months that still say they are days were summed or averaged, as xarray leaves them."""
    if cadence != MONTHLY or evidence.reductions or evidence.done("times days"):
        return None
    is_summed_rate = evidence.statistic == "sum" and unit.is_rate
    if not (evidence.says_daily or is_summed_rate) or evidence.provider.ecmwf:
        return None
    operations = _since_label(evidence, unit)[0]
    statistics: tuple[Literal["sum", "mean"], ...] = ("sum", "mean")
    if unit.is_rate and not is_summed_rate:
        statistics = ("mean", "sum")
    rivals = (
        unit_after([*operations, Operation(statistic, "")], unit, DAILY, cadence)
        for statistic in statistics
    )
    return Readings(_distinct(rivals, cadence), "was summed or averaged from days")


def readings_of(evidence: Evidence, unit: WaterUnit, cadence: float) -> Readings:
    """The readings of a variable whose label says `unit`, and whose steps are `cadence` long."""
    if cadence in (PENTAD, DEKAD) and unit.per == cadence * DAY:
        unit = unit._replace(per="step")
    # A bare "m" says no more than ERA5's own files do, so its conventions still apply.
    repeats_label = evidence.provider.ecmwf and unit == METRES and "/" not in evidence.unit_text
    if evidence.is_stated and not repeats_label:
        return Readings((unit,), "has the unit that was stated")
    if resampled := _resampled(evidence, unit, cadence):
        return resampled
    operations, labelled_step = _since_label(evidence, unit)
    steps = [labelled_step] if labelled_step else _steps_before(evidence, unit, cadence)
    sources = [_as_published(evidence, unit, step) for step in steps]
    rivals = [
        unit_after(operations, published, step, cadence)
        for source, step in zip(sources, steps, strict=True)
        for published in source.rivals
    ]
    readings = sources[0]
    fallbacks = [unit, *_stale_labels(evidence, unit, cadence)]
    if rivals != list(readings.rivals) and readings.otherwise in ("doubt", "ask"):
        # The history tells what was done, unless the label was put right afterwards.
        fallbacks = list(_as_published(evidence, unit, cadence).rivals)
        names = ", ".join(operation.name for operation in operations)
        readings = readings._replace(cause=f"has been through {names}")
    if evidence.done("opaque"):
        rivals.append(unit)
    extremes: list[str] = [operation.kind for operation in evidence.done("max", "min")]
    extremes += [evidence.statistic] if evidence.statistic in ("max", "min") else []
    if extremes and not evidence.provider.running_totals:
        readings = Readings((), f"is a {extremes[0]}imum over time", "refuse")
    if evidence.is_stated:
        fallbacks = []
    return readings._replace(
        rivals=_distinct(rivals, cadence), fallbacks=_distinct(fallbacks, cadence)
    )
