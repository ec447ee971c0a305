"""Where, when and from what, as far as a user's own array says."""

import re

import xarray as xr
from matplotlib.figure import Figure

from ..geography.coordinates import find_coordinate, station_label
from ..geography.footprints import wrapped
from ..periods import calendars
from ..periods.axis import TimeAxis
from .colours import FAINT_INK, INK
from .language import Language, language_named
from .style import UNTITLED, lettering


def place_of(series: xr.Dataset | xr.DataArray, language: Language) -> str:
    """A station's label, or else a cell's position."""
    lon, lat = (find_coordinate(series, axis) for axis in ("lon", "lat"))
    if station_label(series) or lon is None or lat is None:
        return station_label(series)
    return language.position(wrapped(series[lon].item(), 0.0), series[lat].item())


def _axis_of(array: xr.DataArray) -> TimeAxis | None:
    if "time" not in array.coords or not calendars.holds_dates(array.time.values.ravel()):
        return None
    return TimeAxis.of(array if "time" in array.dims else array.expand_dims("time"))


def period_of(array: xr.DataArray, language: Language) -> str:
    """The months that an array has, if it has any."""
    axis = _axis_of(array)
    return (
        ""
        if axis is None
        else language.at_step(axis.step).months(axis.first, axis.last, axis.calendar)
    )


def provenance_of(array: xr.DataArray, language: Language) -> list[str]:
    """Its baseline and source."""
    texts = []
    if re.fullmatch(r"\d+-\d+", str(array.attrs.get("baseline"))):
        calendar = calendars.PERSIAN if calendars.HIJRI_LABELS in array.coords else ""
        texts.append(language.say("baseline", years=language.years(array.baseline, calendar)))
    if "source" in array.attrs:
        texts.append(language.say("source", source=language.name(str(array.source))))
    return texts


def write_title(figure: Figure, title: str, *details: str) -> None:
    """A heading above a figure that has a constrained layout, and a line of details below it."""
    width, height = figure.get_size_inches()
    figure.set_size_inches(width, height + 0.55)
    height += 0.55
    figure.set_layout_engine("constrained", rect=(0, 0, 1, 1 - 0.55 / height))
    subtitle = " · ".join(filter(None, details))
    for text, from_top, size, colour, weight in (
        (title, 0.24, min(11.5, 104 * width / max(len(title), 1)), INK, "bold"),
        (subtitle, 0.44, min(8.5, 122 * width / max(len(subtitle), 1)), FAINT_INK, "normal"),
    ):
        place = 0.08 / width, 1 - from_top / height
        figure.text(*place, text, size=size, color=colour, weight=weight, **lettering())


def entitled(figure: Figure, subject: str, series: xr.DataArray, when: str = "") -> Figure:
    """The figure of a series, with its title. One that the user has made is theirs to entitle."""
    if figure.get_label() == UNTITLED:
        figure.set_label("")
        words = language_named()
        title = ": ".join(filter(None, [place_of(series, words), subject]))
        write_title(figure, title, when or period_of(series, words), *provenance_of(series, words))
    return figure
