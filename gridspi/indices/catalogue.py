"""Every index's record, and finding the one that a variable belongs to."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..errors import InputError
from ..periods.short_steps import SUFFIXES, USUAL_DAYS
from .arrays.pandas_objects import STATION
from .class_schemes import Scheme
from .jdi import JDI
from .palmer import PDSI, SCPDSI
from .ranked import DECILES, EDDI, PERCENT_OF_NORMAL, SSI
from .rdi import RDI
from .record import INDEX_KEY, IndexRecord, Variant
from .spei import SPEI
from .spi import SPI

_MOST_COLUMNS = 100
# In the order in which they are computed and shown.
INDICES: dict[str, IndexRecord] = {
    record.key: record
    for record in (SPI, SPEI, JDI, PDSI, SCPDSI, EDDI, RDI, PERCENT_OF_NORMAL, DECILES, SSI)
}


class IndexVariable(NamedTuple):
    """One variable of an index, such as spi_3 or jdi_ranked."""

    record: IndexRecord
    scale: int | None
    variant: Variant | None = None
    step: str = "month"

    @property
    def plain_name(self) -> str:
        """Its name without the variant's suffix."""
        return self.record.key if self.scale is None else f"{self.record.key}_{self.scale_text}"

    @property
    def scale_text(self) -> str:
        """As '3' or '30d'."""
        return f"{self.scale}{SUFFIXES[self.step]}"

    @property
    def months(self) -> float:
        """About how long its window is."""
        return self.window * USUAL_DAYS[self.step] / USUAL_DAYS["month"]

    @property
    def name(self) -> str:
        """Its name in a run's files."""
        if self.variant is None:
            return self.plain_name
        return self.variant.name or f"{self.plain_name}_{self.variant.suffix}"

    @property
    def abbreviation(self) -> str:
        """That of its `title`."""
        return (
            self.variant.label if self.variant and self.variant.title else self.record.abbreviation
        )

    @property
    def title(self) -> str:
        """What it is called in full."""
        return (self.variant and self.variant.title) or self.record.title

    @property
    def window(self) -> int:
        """How many periods a value draws on."""
        return self.scale or self.record.fixed_window or 1

    @property
    def preference(self) -> int | None:
        """Its place among the forms of its index that are shown, or None if it is not one."""
        shown = self.record.shown_variants or (None,)
        suffix = None if self.variant is None else self.variant.suffix
        return shown.index(suffix) if suffix in shown else None

    def scheme(self, chosen: Scheme) -> Scheme:
        """The classes to show it in, where the user has `chosen` some."""
        return self.record.scheme(chosen, self.variant)

    @property
    def order(self) -> tuple[int, int, str]:
        """A key that sorts by index, and then by scale."""
        return list(INDICES).index(self.record.key), self.window, self.name


def _with_variants(record: IndexRecord, scale: int | None, step: str) -> list[IndexVariable]:
    return [IndexVariable(record, scale, variant, step) for variant in (None, *record.variants)]


def variables_of(
    keys: Iterable[str], scales: Sequence[int], step: str = "month"
) -> list[IndexVariable]:
    """Every variable that these indices have at these scales."""
    variables = []
    for key in keys:
        record = INDICES[key]
        if not record.names(scales, step):
            continue
        for scale in scales if record.fixed_window is None else [None]:
            variables += _with_variants(record, scale, step)
    return variables


def index_named(name: object) -> IndexVariable | None:
    """The index that a variable is, or None if it is something else."""
    scales = [int(digits) for digits in re.findall(r"_(\d+)", str(name))]
    candidates = (x for step in SUFFIXES for x in variables_of(INDICES, scales, step))
    return next((variable for variable in candidates if variable.name == name), None)


def classes_for(index: xr.DataArray, chosen: Scheme) -> Scheme:
    """An array's classes, by its name or else its record, where the user has `chosen` some."""
    key = index.attrs.get(INDEX_KEY)
    variable = index_named(index.name) or index_named(f"{key}_{index.name}")
    if variable is not None:
        return variable.scheme(chosen)
    # A DataFrame's columns are taken for stations, and may be indices.
    labels = np.ravel(index[STATION])[:_MOST_COLUMNS] if STATION in index.coords else ()
    schemes = {column.scheme(chosen) for column in filter(None, map(index_named, labels))}
    if len(schemes) > 1:
        raise InputError("the columns are indices with different classes; pass each by itself")
    if schemes:
        return schemes.pop()
    return INDICES[key].scheme(chosen) if key in INDICES else chosen
