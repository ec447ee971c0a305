"""An input array, with what turns its blocks into mm or °C on an unbroken run of periods."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from ...errors import InputError, warn
from ...periods.axis import TimeAxis
from ...periods.calendars import PERSIAN
from ...reading.arguments import read_argument
from ...reading.interpretation.auxiliaries import AUXILIARIES
from ...reading.interpretation.units import CELSIUS
from ...reading.screening import impossible_values
from ...reading.screening.blocks import BlockCheck
from .cell_blocks import Argument, Output
from .cell_matching import on_cells_of
from .pandas_objects import as_data_array


@dataclass(frozen=True, eq=False)
class Conversion:
    """What a dask task needs to know about a series. It holds none of the data."""

    axis: TimeAxis
    units: str
    what: str
    gain: np.ndarray | float = 1.0
    offset: float = 0.0
    check: BlockCheck | None = None
    # Those of an auxiliary.
    limits: impossible_values.Limits | None = None

    def __call__(self, raw: np.ndarray) -> np.ndarray:
        block = raw
        if self.offset or np.any(self.gain != 1.0):
            block = raw * np.reshape(self.gain, (-1, 1)).astype(np.float64) + self.offset
        limits = impossible_values.TEMPERATURE
        if self.units == CELSIUS and not impossible_values.are_within(block, limits):
            remedy = "set its 'units' attribute to K, degC or degF"
            impossible_values.refuse_many(raw, block, limits, self.what, remedy)
            block = impossible_values.blank_impossible(block, limits, self.what)
        if self.limits is not None:
            block = impossible_values.blank_impossible(block, self.limits, self.what)
        if self.check is not None:
            self.check(block)
        block = self.axis.fill(block)
        block.flags.writeable = False
        return block


@dataclass(frozen=True, eq=False)
class Series:
    """An array with one value in each period, and its conversion."""

    array: xr.DataArray
    convert: Conversion

    @classmethod
    def read(cls, values: Any, what: str, role: str | None = None, step: str = "month") -> "Series":
        """A user's array or pandas object, as a quantity such as "pr" or as its unit says."""
        read = read_argument(as_data_array(values, what), role, what, step)
        if read.given_units:
            what = f"{what} in {read.given_units}"
        convert = Conversion(read.axis, read.units, what, read.gain, read.offset, read.check)
        if role in AUXILIARIES:
            convert = replace(convert, limits=impossible_values.limits_of(role, 1))
        return cls(read.array, convert)

    @classmethod
    def known(cls, array: xr.DataArray) -> "Series":
        """An array that gridspi has read or computed, whose unit needs no second look."""
        return cls(array, Conversion(TimeAxis.of(array), array.attrs["units"], str(array.name)))

    @property
    def axis(self) -> TimeAxis:
        """The array's periods."""
        return self.convert.axis

    @property
    def argument(self) -> Argument:
        """The array, for `map_cells`."""
        return Argument(self.array.variable, (self.axis.dim,))

    @property
    def output(self) -> Output:
        """An output of the same shape, for `map_cells`."""
        return Output({self.axis.dim: len(self.axis)})

    def up_to(self, last: int) -> "Series":
        """This series without the periods after one."""
        convert, rows = self.convert, np.flatnonzero(self.axis.periods <= last)
        axis = replace(self.axis, periods=self.axis.periods[rows])
        gain = np.broadcast_to(convert.gain, len(self.axis))[rows]
        check = convert.check and replace(convert.check, axis=axis)
        array = self.array.isel({axis.dim: rows})
        return Series(array, replace(convert, axis=axis, gain=gain, check=check))

    def matched_to(self, other: "Series", what: str) -> "Series":
        """This series on the cells and periods of `other`. Periods that it lacks are missing."""
        ours, theirs = self.axis, other.axis
        step = ours.step
        variable = on_cells_of(self.array, other.array, [ours.dim], what).variable
        is_shared = np.isin(theirs.periods, ours.periods)
        if not is_shared.any() or (ours.calendar == PERSIAN) != (theirs.calendar == PERSIAN):
            raise InputError(
                f"{what} ({ours.extent}) shares no {step.name} with the values ({theirs.extent}); "
                "pass records that overlap"
            )
        gain = self.convert.gain
        if not np.array_equal(ours.periods, theirs.periods):
            # Any position stands in for a period that it lacks, since the gain there is NaN.
            order = np.argsort(ours.periods)
            positions = order[np.searchsorted(ours.periods[order], theirs.periods) % len(order)]
            variable = variable.isel({ours.dim: positions})
            gain = np.where(is_shared, np.broadcast_to(gain, order.shape)[positions], np.nan)
        if not is_shared.all():
            lacking = step.ranges(np.sort(theirs.periods[~is_shared]), theirs.calendar)
            warn(f"{what} lacks {lacking}, so those {step.name}s are missing")
        dims = [theirs.dim if dim == ours.dim else dim for dim in variable.dims]
        matched = xr.DataArray(xr.Variable(dims, variable.data))
        check = self.convert.check and replace(self.convert.check, axis=theirs)
        return Series(matched, replace(self.convert, axis=theirs, gain=gain, check=check))


def warn_of_impossible(dropped: bool, what: str) -> None:
    """Say that a kernel met negative amounts or fill values."""
    if dropped:
        warn(
            f"{what} has negative or fill values, taken as missing; for a variable that can be "
            "negative, use gridspi.fit with distribution='log-logistic', as for SPEI"
        )
