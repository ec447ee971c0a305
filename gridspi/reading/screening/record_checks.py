"""What a sample of a field shows before the whole is read: wrong units, gaps, known faults."""

import bisect

import numpy as np

from ...errors import InputError, counted, warn
from ...periods import calendars
from ...periods.step import MONTH
from ..options import units_option
from ..stored.cadence import MONTHLY
from ..totals.field import Field

_SAMPLED_PARTS, _SAMPLED_STEPS = 4, 12
_SMALL_VALUES = 2**20

# ERA5-Land's monthly accumulations were published far too low for these months.
_FAULTY_MONTHS = np.arange(MONTH.parse("2022-09"), MONTH.parse("2024-02") + 1)
_NORMAL_YEARS = 8


def _sampled_steps(field: Field) -> list[np.ndarray]:
    """The first steps of a few parts, or all the steps of a small one."""
    kept = field.steps.kept
    numbers = np.unique(kept["part"])
    spread = numbers[np.linspace(0, len(numbers) - 1, _SAMPLED_PARTS).astype(int)]
    one_of_each = {field.meanings[number].text: number for number in numbers}.values()
    samples = []
    for number in sorted({*spread, *one_of_each}):
        small = field.parts[number].variable.size <= _SMALL_VALUES
        samples.append(kept[kept["part"] == number][: None if small else _SAMPLED_STEPS])
    return samples


def check_values(field: Field) -> None:
    """Refuse values that their unit rules out, and duplicates that disagree."""
    wettest, months = 0.0, 0
    for steps in _sampled_steps(field):
        part = field.parts[steps["part"][0]]
        values = field.converted(steps, part.sample_cells(len(steps)), strict=True)
        if field.role == "pet" and np.nansum(values) < 0:
            raise InputError(f"{part} is mostly negative; negate it, or leave it out with pet=")
        wettest, months = max(wettest, np.nan_to_num(values).max()), months + len(steps)
    if (
        field.role == "pr"
        and field.cadence == MONTHLY
        and months >= MONTH.slots
        and 0 < wettest < 1
    ):
        warn(
            f"{field.parts[0]} is at most {wettest:.2g} mm a month where it was sampled; if its "
            f"unit is wrong, state it with {units_option('pr', 'UNIT')}"
        )
    kept = field.steps.kept
    for step in kept[np.isin(kept["slot"], field.steps.twins["slot"][:_SAMPLED_STEPS])]:
        field.merged(step[None], field.parts[step["part"]].sample_cells(_SAMPLED_STEPS))


def missing_months(field: Field, months: np.ndarray) -> str:
    """Those of `months` that the time axis lacks wholly or in part, with a warning."""
    whole = field.whole_months()
    partial = np.setdiff1d(np.intersect1d(field.steps.kept["month"], months), whole)
    absent = np.setdiff1d(months, field.steps.kept["month"])
    part = field.parts[0]
    if len(partial):
        first = field.steps.kept[field.steps.kept["month"] == partial[0]]
        length = calendars.month_lengths(partial[:1], field.calendar)[0]
        warn(
            f"{part} {'lacks days of' if len(whole) else 'holds no whole month: it lacks days of'} "
            f"{MONTH.ranges(partial, field.calendar)} "
            f"({MONTH.label(partial[0], field.calendar)} has {first['days'].sum():.4g} "
            f"of {length}), taken as missing; --allow-missing-days (allow_missing_days=) accepts "
            "a few"
        )
    if len(absent):
        ranges = MONTH.ranges(absent, field.calendar)
        warn(f"{part} lacks {counted(len(absent), 'month')} ({ranges}), taken as missing")
    missing = np.setdiff1d(months, whole)
    return MONTH.ranges(missing, field.calendar) if len(missing) else ""


def preliminary_months(field: Field) -> str:
    """The months that hold ERA5T, which may still be revised."""
    kept, twins = field.steps
    months = kept["month"][kept["preliminary"]]
    doubled = kept[np.isin(kept["slot"], twins["slot"][twins["preliminary"]])]

    def is_blank(step: np.void) -> bool:
        part = field.parts[step["part"]]
        return bool(np.isnan(part.read(step["index"][None], part.sample_cells(16))).all())

    # The final side of an expver dimension is blank from some step on.
    months = np.union1d(months, doubled["month"][bisect.bisect(doubled, False, key=is_blank) :])
    return MONTH.ranges(months, field.calendar) if len(months) else ""


def check_false_drought(field: Field) -> str:
    """The months of ERA5-Land's false drought, with a warning, if the record shows it."""
    part = field.parts[0]
    if field.role != "pr" or field.cadence != MONTHLY or not part.provider.ecmwf:
        return ""
    whole = field.whole_months()
    suspect = np.intersect1d(whole, _FAULTY_MONTHS)
    others = np.setdiff1d(whole, _FAULTY_MONTHS)[-MONTH.slots * _NORMAL_YEARS :]
    if len(suspect) < 4 or len(others) < 24:
        return ""
    months = np.union1d(suspect, others)
    rain = np.nan_to_num(field.read(months, part.sample_cells(len(months))))
    totals = rain.reshape(len(months), -1).sum(axis=1, dtype=float)
    is_suspect = np.isin(months, suspect)
    like = (MONTH.slot_of(months) == MONTH.slot_of(suspect[:, None])) & ~is_suspect
    normals = like @ totals / np.maximum(like.sum(axis=1), 1)
    found, rainy = totals[is_suspect], normals > 0.2 * normals.mean()
    # A true drought has its ordinary months, and the fault spares almost none.
    if found.sum() >= 0.65 * normals.sum() or np.mean(found[rainy] < 0.8 * normals[rainy]) < 0.8:
        return ""
    ranges = MONTH.ranges(suspect, field.calendar)
    warn(
        f"{part} has only {found.sum() / normals.sum():.0%} of its normal rain in {ranges}. Some "
        "ERA5-Land monthly downloads are far too low in those months, and show a false drought in "
        "every window that reaches them; download them again, or use the hourly data"
    )
    return ranges
