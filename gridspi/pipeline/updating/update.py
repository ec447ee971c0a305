"""An update from start to end: get the new data, merge and vet it, and run again."""

from collections.abc import Iterable, Sequence, Set
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np
import xarray as xr

from ...bulletin.saved_pages import keep_copy
from ...choices import Named
from ...errors import Doubt, InputError, collect_warnings, warn, warnings_at_end
from ...file_list import listed_files
from ...file_names import CLIMATE, bulletin_language
from ...geography.regions import chosen_region, cut_to
from ...periods.axis import TimeAxis
from ...reading.files.containers import closing_inputs
from ...reading.screening.false_drought import tells_of_false_drought
from ...reading.stored.lengths import DAILY, DEKAD, MONTHLY, PENTAD, cadence_name
from ...results.output_folder import Folder, claimed_folder
from ...results.stored_run import StoredRun, files_of, folder_of, open_run, open_stored
from ..config.keywords import UpdateOptions
from ..config.loading import input_paths
from ..config.options import BULLETIN, READING_KEYS, Config, keys_in
from ..console import progress_for
from ..fetch import fetch_for_update
from ..planning.open_settings import needed_variables
from ..planning.plan import RunInput, plan_of, reading_options
from ..progress import Progress
from ..result import Result
from ..run import carry_out, computing
from ..summary import describe_files
from .merging import Merged, merge
from .news import describe_changes
from .records import DOUBTFUL, FALSE, HANDED, PRELIMINARY, Record, kept_record, read_record
from .same_cells import on_same_cells
from .settings import config_for_update
from .vetting import Vetting


class _Update:
    """One update of a locked folder. `handed` are the inputs passed, and `keys` the options."""

    def __init__(
        self, run: StoredRun, config: Config, folder: Folder, handed: list[str], keys: Set[str]
    ) -> None:
        self.run, self.config, self.folder, self.handed = run, config, folder, handed
        self.needs_forecast = "forecast" in keys
        # A month's forecast may come out after its data.
        self.renews_outlook = self.needs_forecast or config.outlook != run.settings.get("outlook")
        self.region = run.region or chosen_region(None, None, config.bbox)
        self.like = run.indices[run.drawn_names[0]]
        self.is_brought_forward = CLIMATE not in run.files

    def read(self, inputs: Sequence[str], config: Config) -> Record:
        """Files, on the result's cells and in its calendar."""
        how_read = self.run.indices.attrs.get("input_pr", "")
        cadences = (MONTHLY, DEKAD, PENTAD, DAILY)
        cadence = next((x for x in cadences if f"source_step: {cadence_name(x)}" in how_read), None)
        options = reading_options(config, self.folder.unpacked)
        record = read_record(inputs, replace(options, continued_cadence=cadence))
        ours, theirs = TimeAxis.of(self.like).calendar, record.axis.calendar
        if ours != theirs:
            raise InputError(
                f"the new data is in the {theirs} calendar, and the result in the {ours}; pass "
                "data of the same kind"
            )
        kept = self.run.files.get(CLIMATE, xr.Dataset())
        for name in (name for name in record.cube if name in kept):
            old, new = (cube[name].attrs["units"] for cube in (kept, record.cube))
            if old != new:
                raise InputError(f"the new {name} is in {new!r}; pass it in {old!r}, as before")
        return record._replace(cube=on_same_cells(record.cube, self.like, self.region))

    def _as_record_of_run(self, record: Record) -> Record:
        axis, needed = TimeAxis.of(self.like), needed_variables(self.config, record.cube)
        periods = record.axis.step.within(record.axis.periods, axis.step, axis.calendar)
        rows = np.flatnonzero(np.isin(periods, axis.periods))
        if not np.isin(axis.periods, periods).all() or not set(needed) <= set(record.cube):
            raise InputError("they lack some of its months or variables")
        return record._replace(cube=record.cube[needed].isel(time=slice(rows[0], rows[-1] + 1)))

    def old_record(self, stored: Config) -> Record:
        """The result's climate: the one that it kept, or else its inputs read again."""
        if not self.is_brought_forward:
            return kept_record(self.run, files_of(self.folder.out)[CLIMATE])
        faults = []
        for inputs, config in ((stored.inputs, stored), (self.handed, self.config)):
            try:
                if inputs:
                    return self._as_record_of_run(self.read(inputs, config))
            except InputError as error:
                faults.append(error)
        extent = TimeAxis.of(self.like).extent
        raise InputError(
            f"{self.folder.out} has not kept its climate, and its inputs can't be read again "
            f"({faults[0]}); this once, pass the files for {extent} along with the new ones"
        )

    def merge(self, old: Record, new: Record, path: Path) -> tuple[Merged, np.ndarray]:
        """The merged record, and the final months that preliminary data did not replace."""
        inside = xr.Variable((), True)
        if self.region is not None:
            with collect_warnings():
                inside = cut_to(old.cube, self.region)[1]
        cells = inside.set_dims(dict(list(self.like.sizes.items())[1:])).values.ravel()
        outdated = np.setdiff1d(new.flags[PRELIMINARY], old.flags[PRELIMINARY])
        is_reading_again = not self.handed and not self.config.source
        held = np.union1d(outdated, old.flags[HANDED]) if is_reading_again else outdated
        merged = merge(old.cube, new.cube, cells, held, path)
        had_values = merged.axis.periods[merged.changes["pr"].had_values]
        return merged, np.intersect1d(outdated, had_values)

    def vetted_flags(self, vetting: Vetting, vouched: np.ndarray) -> dict[str, np.ndarray]:
        """Issue every doubt that holds for the merged record, and return its flagged months.

        The `vouched` months lose their doubts, as those that have changed do.
        """
        old, new, merged = vetting.old, vetting.new, vetting.merged
        months, changed = merged.axis.periods, np.union1d(merged.changed, vouched)
        taken = np.union1d(changed, np.setdiff1d(months, old.axis.periods))
        _issue((x, np.setdiff1d(x.periods, changed)) for x in old.doubts)
        _issue((x, np.intersect1d(x.periods, taken)) for x in new.doubts)
        flags = {
            key: np.union1d(np.setdiff1d(kept, changed), np.intersect1d(new.flags[key], taken))
            for key, kept in old.flags.items()
        }
        offered = months[merged.changes["pr"].is_offered]
        flags[PRELIMINARY] = np.union1d(
            np.setdiff1d(old.flags[PRELIMINARY], offered),
            np.intersect1d(new.flags[PRELIMINARY], offered),
        )
        flags[HANDED] = np.union1d(old.flags[HANDED], changed if self.handed else changed[:0])
        if not len(changed):
            return flags
        flags[DOUBTFUL] = np.union1d(flags[DOUBTFUL], vetting.check_source())
        vetting.check_gaps()
        vetting.check_revisions()
        if self.config.checks:
            flags[FALSE] = np.union1d(flags[FALSE], vetting.false_months(flags[FALSE]))
            flags[DOUBTFUL] = np.union1d(flags[DOUBTFUL], flags[FALSE])
            flags[DOUBTFUL] = np.union1d(flags[DOUBTFUL], vetting.doubt_values(flags[DOUBTFUL]))
        return flags


def _issue(doubts: Iterable[tuple[Doubt, np.ndarray]]) -> None:
    for doubt, periods in doubts:
        if len(periods):
            warn(doubt, about=periods)


def _merged_cube(
    old: xr.Dataset, file: xr.Dataset, merged: Merged, flags: dict[str, np.ndarray]
) -> xr.Dataset:
    """The merged file's values, with the old record's labels and the new flags."""
    step, months, calendar = merged.axis.step, merged.axis.periods, merged.axis.calendar
    coords = {name: x.variable for name, x in old.coords.items() if "time" not in x.dims}
    cube = file.assign_coords(coords | step.time_coordinates(months, calendar))
    for name, array in cube.items():
        missing = step.ranges(months[merged.regional[str(name)].cells == 0], calendar)
        attributes = old[name].attrs | dict.fromkeys(flags, "") | {"missing_months": missing}
        if name == "pr":
            attributes |= {key: step.ranges(x, calendar, every=True) for key, x in flags.items()}
        array.attrs = {key: text for key, text in attributes.items() if text != ""}
    return cube.assign_attrs(old.attrs)


def _merged_input(
    update: _Update, stored: Config, force: bool, progress: Progress, opened: ExitStack
) -> tuple[RunInput | None, list[str]]:
    """The input of the new run, or None if nothing has changed; and what has, in words."""
    config, path = update.config, update.folder.unpacked / "merged.nc"
    old = update.old_record(stored)
    inputs = update.handed or config.inputs
    if config.source and not update.handed:
        unsure = np.union1d(old.flags[PRELIMINARY], old.flags[FALSE])
        inputs = fetch_for_update(config, update.region, old.axis, unsure, progress)
    new = update.read(inputs, config)
    merged, ignored = update.merge(old, new, path)
    vouched = np.intersect1d(old.flags[DOUBTFUL], new.axis.periods)
    if not (update.handed and stored.checks and not config.checks):
        vouched = vouched[:0]
    with collect_warnings() as doubts:
        flags = update.vetted_flags(Vetting(old, new, merged, force), vouched)
    finalised = np.setdiff1d(old.flags[PRELIMINARY], flags[PRELIMINARY])
    news = list(describe_changes(merged, finalised, ignored, vouched))
    has_news = len(merged.changed) or len(finalised) or len(vouched)
    if not (has_news or update.is_brought_forward or update.renews_outlook):
        # These say why months that the input does have were of no use.
        _issue((x, np.setdiff1d(x.periods, old.axis.periods)) for x in new.doubts)
        return None, [*news, f"Nothing new: the record is {old.axis.extent}"]
    # As a false drought arrives in pieces, each finding of it replaces the one before.
    findings = list(filter(tells_of_false_drought, doubts))
    for doubt in doubts:
        if doubt not in findings[:-1]:
            warn(doubt, about=flags[FALSE] if doubt in findings else None)
    cube = _merged_cube(old.cube, opened.enter_context(open_stored(path)), merged, flags)
    provinces = list(update.run.provinces) if config.region or config.provinces else None
    states = [*old.files, *new.files]
    merged_input = RunInput(
        cube, {}, merged.with_rain, states, update.region, provinces, update.needs_forecast
    )
    return merged_input, [*news, f"Record  {merged.axis.extent}"]


def update(
    folder: Named,
    inputs: Named | Iterable[Named] | None = None,
    *,
    force: bool = False,
    progress: bool | Progress = False,
    **options: Unpack[UpdateOptions],
) -> Result:
    """Add new months to a result, or revise some, as `gridspi update` does.

    The folder is left as a full run on the whole record would leave it, under the same baseline
    and with its bulletin. Earlier bulletins are kept in bulletins/. With nothing new, nothing is
    written. The result's `summary` says what changed.

    Args:
        folder: A run's folder, or its `Result`.
        inputs: The new data: files, folders or globs. Without them it is fetched if the run has a
            `source`, and otherwise the run's own inputs are read again.
        force: Take a gap, another source or a large revision, which would be refused.
        progress: Show the progress on standard error.
        options: The config's keys for reading the new data, the outlook, bulletin and resources.

    Example:
        >>> climate.isel(time=slice(-2)).to_netcdf(folder / "old.nc")
        >>> climate.isel(time=slice(-2, None)).to_netcdf(folder / "new.nc")
        >>> _ = gridspi.run(folder / "old.nc", out=folder / "out", scales=[3], maps=False)
        >>> gridspi.update(folder / "out", folder / "new.nc").summary.splitlines()[0]
        'Added   2025-11 to 2025-12'
    """
    out = folder_of(Path(folder).absolute())
    handed = [] if inputs is None else input_paths(inputs)
    given: dict[str, Any] = {key: value for key, value in options.items() if value is not None}
    with open_run(out) as run:
        config = config_for_update(run, out, given)
    with warnings_at_end() as warnings, progress_for(progress) as watcher, ExitStack() as stack:
        kept = filter(None, [config.fit])
        claimed = stack.enter_context(claimed_folder(out, config.scratch, True, kept))
        with computing(watcher), ExitStack() as opened:
            opened.enter_context(closing_inputs())
            # Another run may have replaced it before the lock was taken.
            run = opened.enter_context(open_run(out))
            stored, config = config_for_update(run, out, {}), config_for_update(run, out, given)
            steps = _Update(run, config, claimed, handed, given.keys())
            merged, news = _merged_input(steps, stored, force, watcher, opened)
            if merged is None:
                if given.keys() & set(keys_in(BULLETIN)):
                    news.append("To change the bulletin alone, use gridspi report")
                return Result(out, "\n".join(news))
            axis = TimeAxis.of(run.indices)
            # How one delivery is read says nothing of the next.
            config = config.model_copy(update={key: getattr(stored, key) for key in READING_KEYS})
            plan = plan_of(config, merged, claimed.unpacked, opened)
            outcome = carry_out(plan, claimed, watcher, warnings)
            had_comment = "comment" in run.settings and config.comment is None
        bulletins = [out / name for name in listed_files(out) if bulletin_language(name)]
        copies = {path: keep_copy(path, axis.label(axis.last)) for path in bulletins}
        files = claimed.publish(outcome.placed_files, durably=True)
    news += [
        f"Moved   {x.name} to {copy}; it is not renewed"
        for x, copy in copies.items()
        if not x.exists()
    ]
    if had_comment:
        news.append("The new bulletin has no comment; add one with gridspi report --comment")
    return Result(out, "\n".join([*news, *describe_files(files)]))
