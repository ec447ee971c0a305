"""What an index is to a run, a map and a bulletin. They read this record, never its name."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import xarray as xr

from ..periods.baseline import Baseline
from ..periods.short_steps import SUFFIXES
from ..periods.step import MONTH
from .arrays.series import Series
from .class_schemes import Scheme, without_mild_drought
from .fitting.fit_format import select_fit
from .fitting.standardization import Standardization

# The attribute that names an array's record, where its own name may be lost.
INDEX_KEY = "index_key"


class Request(NamedTuple):
    """What a run asks of an index, for some of its cells."""

    # The record's `needs` and `options`, by their names.
    inputs: Mapping[str, Series]
    options: Mapping[str, Any]
    scales: Sequence[int]
    baseline: Baseline
    clip: float
    # An earlier run's fit, to be applied in place of a new one.
    saved: xr.Dataset | None
    # What the scales count.
    step: str = "month"


@dataclass
class Computed:
    """An index's answer to a Request."""

    # For indices.nc: the index itself, under the record's `names`, and whatever goes with it.
    variables: dict[str, xr.DataArray] = field(default_factory=dict)
    # For fit.nc: distributions, which a run can also test and resample, and anything else.
    fits: list[tuple[Standardization, xr.Dataset]] = field(default_factory=list)
    saved: dict[str, xr.DataArray] = field(default_factory=dict)

    def standardize(self, task: Standardization, request: Request) -> xr.Dataset:
        """Add an index that is a fitted distribution's score, and return its fit."""
        if request.saved is None:
            index, fit = task.index_and_fit(request.baseline, request.clip)
        else:
            fit = select_fit(request.saved, task.name)
            index = task.index_under(fit, request.clip)
        self.variables[task.name] = index
        self.fits.append((task, fit))
        return fit


class Variant(NamedTuple):
    """Another form of an index, whose variable ends in `suffix`. `note` explains it on a map."""

    suffix: str
    label: str
    note: str = ""
    # Its whole name, title and classes, where those are not its index's.
    name: str = ""
    title: str = ""
    classes: Scheme | None = None


@dataclass(frozen=True, kw_only=True)
class IndexRecord:
    """One index. Its texts are English, and a language's file translates them under [names]."""

    # Its name in --index, and the start of its variables' names.
    key: str
    abbreviation: str
    title: str
    # The variables that it reads. A run makes "pet" by the method that the config chooses.
    needs: tuple[str, ...]
    compute: Callable[[Request], Computed]
    # The config's keys that shape it. A saved fit settles them.
    options: tuple[str, ...] = ()
    # The months that a value draws on, if it is monthly by definition. None gives a variable for
    # each of the run's scales.
    fixed_window: int | None = None
    # The share of a value that the next month's keeps, if it has such a memory and no window.
    carry: float | None = None
    variants: tuple[Variant, ...] = ()
    # The variants that analyses take, in place of the plain index. Maps take the first that a run
    # has, since an earlier release's may lack some.
    shown_variants: tuple[str, ...] = ()
    # Its own classes. None takes the scheme that the user chose.
    classes: Scheme | None = None
    # -1 where low values are dry, and 1 where high ones are.
    dry_sign: int = -1
    # Whether a run computes it unasked, where the input allows.
    is_default: bool = False
    # Whether it is made by `Computed.standardize`, so that it can have bands.
    has_bands: bool = False
    # Whether it standardises a plain sum of months, to which coming ones can be added.
    has_outlook: bool = False
    # The bulletin's sentence on it. Its blanks are attributes of the variable, or config keys.
    method: str = ""
    # What it is in plain words, where {span} is its window. Without this, its title stands.
    measures: str = ""
    # Whom it concerns, where its window does not say.
    bears_on: str = ""

    def names(self, scales: Sequence[int], step: str = "month") -> list[str]:
        """Its plain variables in a run with these scales."""
        if self.fixed_window is not None:
            return [self.key] if step == MONTH.name else []
        return [f"{self.key}_{scale}{SUFFIXES[step]}" for scale in scales]

    def scheme(self, chosen: Scheme, variant: Variant | None = None) -> Scheme:
        """The classes to show it in, where the user has `chosen` some."""
        own = (variant and variant.classes) or self.classes or chosen
        own = without_mild_drought(own) if chosen.is_plain else own
        return replace(own, dry_sign=self.dry_sign)
