"""Whether new months belong to a record: a gap, another source, or values beyond belief."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...errors import InputError, counted, listed, warn
from ...periods.step import MONTH
from ...reading.interpretation.providers import PROVIDERS
from ...reading.interpretation.quantities import QUANTITIES
from ...reading.screening.false_drought import FAULTY_MONTHS, false_drought
from ...reading.screening.odd_months import Oddity, odd_months
from ...reading.stored.lengths import MONTHLY, cadence_name
from .merging import Merged
from .records import DOUBTFUL, PRELIMINARY, Record

_PROVIDERS = {provider.name: provider for provider in PROVIDERS}
# How far beyond the record a region's month may lie: times its wettest, and °C for the season.
_BEYOND_WETTEST, _BEYOND_SEASON = 3.0, 6.0
# And below its season's driest, where that has some mm over so many cells.
_BEYOND_DRIEST, _LEAST_DRIEST, _FEWEST_CELLS = 3.0, 8.0, 10
_FEWEST_YEARS = 10
# The most that a revision may change: final and preliminary rain by a ratio, and °C.
_REVISED_RATIO, _PRELIMINARY_RATIO, _REVISED_DEGREES = 1.5, 3.0, 3.0
_TRIFLING_MILLIMETRES = 10.0


class Vetting:
    """With `force`, what would be refused is taken, and is a doubt of the result's."""

    def __init__(self, old: Record, new: Record, merged: Merged, force: bool) -> None:
        self.old, self.new, self.merged, self.force = old, new, merged, force
        self.axis = merged.axis

    def _text(self, months: np.ndarray) -> str:
        return self.axis.step.ranges(months, self.axis.calendar)

    def _refuse(self, problem: str, remedy: str, months: np.ndarray) -> None:
        if not self.force:
            raise InputError(f"{problem}; {remedy}, or accept it with --force. Nothing was changed")
        warn(problem, about=months)

    def check_source(self) -> np.ndarray:
        """Refuse another provider's data. Returns the months that are in doubt for it."""
        ours, theirs = (record.cube.attrs["source"] for record in (self.old, self.new))
        changed = self.merged.changed
        if ours == theirs or not {ours, theirs} & _PROVIDERS.keys():
            return changed[:0]
        problem = f"the record is from {ours}, and {self._text(changed)} from {theirs}"
        if {ours, theirs} <= _PROVIDERS.keys():
            self._refuse(problem, "each source has its own normals, so get the same one", changed)
            return changed
        warn(f"{problem}; check that they are one source", about=changed)
        return changed[:0]

    def check_gaps(self) -> None:
        """Refuse months between the record and the new data, and a variable that stops."""
        months, with_rain = self.axis.periods, self.merged.with_rain
        had = months[self.merged.changes["pr"].had_values]
        is_added = (months < had[0]) | (months > had[-1])
        is_within = (months > with_rain[0]) & (months < with_rain[-1])
        gap = np.setdiff1d(months[is_added & is_within], with_rain)
        if len(gap):
            problem = f"there is no rain for {self._text(gap)}, which leaves a gap in the record"
            self._refuse(problem, "pass those months too, each with all of its days", gap)
        added = np.intersect1d(months[is_added], with_rain)
        lacking = [name for name in self.old.cube if name not in self.new.cube]
        if lacking and len(added):
            problem = f"the data for {self._text(added)} has no {listed(lacking)}"
            self._refuse(problem, "pass all that the result was computed from", added)

    def check_revisions(self) -> None:
        """Refuse to replace sound months with far other values, since they may be the only copy."""
        months, flags = self.axis.periods, self.old.flags
        for name, changes in self.merged.changes.items():
            if name not in QUANTITIES:
                continue
            rows = changes.is_revised & ~np.isin(months, flags[DOUBTFUL])
            before, after = changes.before, changes.after
            is_far = np.abs(after - before) > _REVISED_DEGREES
            if QUANTITIES[name].is_water:
                is_preliminary = np.isin(months, flags[PRELIMINARY])
                ratio = np.where(is_preliminary, _PRELIMINARY_RATIO, _REVISED_RATIO)
                most = ratio * np.minimum(before, after) + _TRIFLING_MILLIMETRES
                is_far = np.maximum(before, after) > most
            far = np.flatnonzero(rows & is_far)
            if len(far):
                problem = (
                    f"the mean {name} of {self._text(months[far[:1]])} is revised from "
                    f"{before[far[0]]:.1f} to {after[far[0]]:.1f} {QUANTITIES[name].units}"
                )
                if len(far) > 1:
                    problem += f", and that of {counted(len(far) - 1, 'other month')} as far"
                self._refuse(problem, "check its unit, source and place", months[:0])

    def _beyond_record(self, name: str) -> Iterator[Oddity]:
        """Unlike `odd_months`, this can judge one gauge, and one month's temperature."""
        region, months = self.merged.regional[name], self.axis.periods
        means = region.total / np.maximum(region.cells, 1)
        # The mean of a few stations can't be held against that of all.
        is_whole = region.cells >= max(0.8 * region.cells.max(), 1)
        is_new = np.isin(months, self.merged.changed)
        for row in np.flatnonzero(is_new & is_whole):
            others = is_whole & ~is_new
            alike = means[others & (self.axis.slots == self.axis.slots[row])]
            if len(alike) < _FEWEST_YEARS:
                continue
            if QUANTITIES[name].is_water:
                is_odd = means[row] > _BEYOND_WETTEST * means[others].max()
                # One gauge may well have next to no rain in a month, but a whole region has not.
                is_wet_region = region.cells[row] >= _FEWEST_CELLS and alike.min() > _LEAST_DRIEST
                is_odd |= is_wet_region and means[row] < alike.min() / _BEYOND_DRIEST
            else:
                is_odd = max(means[row] - alike.max(), alike.min() - means[row]) > _BEYOND_SEASON
            if is_odd:
                problem = (
                    f"is {means[row]:.1f} {QUANTITIES[name].units} in {{}}, when other years have "
                    f"{alike.min():.1f} to {alike.max():.1f}"
                )
                yield Oddity(months[[row]], problem)

    def doubt_values(self, doubted: np.ndarray) -> np.ndarray:
        """Warn of the changed months that the whole record puts in doubt, and return them."""
        unjudged, odd = np.setdiff1d(self.merged.changed, doubted), doubted[:0]
        for name, region in self.merged.regional.items():
            if name not in QUANTITIES:
                continue
            oddities: Iterable[Oddity] = ()
            if name != "pet" and self.axis.step == MONTH:
                oddities = odd_months(self.axis.periods, region, name == "pr")
            for oddity in (*oddities, *self._beyond_record(name)):
                if not np.isin(oddity.months, np.setdiff1d(unjudged, odd)).any():
                    continue
                problem = f"{name} {oddity.problem.format(self._text(oddity.months))}"
                if oddity.is_certain:
                    self._refuse(problem, "get those months again", oddity.months)
                else:
                    warn(f"{problem}; check it, and update again", about=oddity.months)
                odd = np.union1d(odd, oddity.months)
        return odd

    def false_months(self, known: np.ndarray) -> np.ndarray:
        """A few new months can't show ERA5-Land's false drought, but the whole record can."""
        provider = _PROVIDERS.get(self.old.cube.attrs["source"])
        step = self.new.cube.get("pr", self.old.cube.pr).attrs.get("source_step")
        unjudged = np.setdiff1d(np.intersect1d(self.merged.changed, FAULTY_MONTHS), known)
        if not (provider and provider.ecmwf and len(unjudged)):
            return known[:0]
        if step != cadence_name(MONTHLY):
            return known[:0]
        totals = self.merged.regional["pr"].total
        return false_drought(self.merged.with_rain, lambda months: totals[months - self.axis.first])
