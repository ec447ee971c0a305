"""What `gridspi inspect` says of an input."""

from collections.abc import Iterator
from dataclasses import replace

from ..periods.axis import TimeAxis
from ..reading.auxiliary_fields import HELD_DOUBTS
from ..reading.climate import read_climate
from ..reading.interpretation.auxiliaries import WEATHER
from ..reading.screening.odd_months import RegionalMonths
from ..reading.screening.record_checks import odd_periods
from .config.options import Config
from .planning.plan import reading_options
from .summary import describe_input, describe_values

# The values are read too, up to this many in the files.
_MOST_INSPECTED_VALUES = 50_000_000


def inspection(config: Config) -> Iterator[str]:
    """What was recognised, how it is converted, and the level of its values."""
    options = replace(reading_options(config, None), auxiliaries=WEATHER)
    cube, fields, unused, _ = read_climate(config.inputs, options)
    yield from describe_input(cube)
    for number, line in enumerate(unused):
        yield f"{'' if number else 'Unused':<8}{line}"
    for doubt in cube.attrs.get(HELD_DOUBTS, "").splitlines():
        yield f"For Penman-Monteith: {doubt}"
    stored = sum(part.variable.size for field in fields.values() for part in field.parts)
    if stored <= _MOST_INSPECTED_VALUES:
        cube.load()
        yield ""
        yield from describe_values(cube)
        if config.checks and "pr" in fields and not fields["pr"].is_screened:
            axis = TimeAxis.of(cube)
            odd_periods(axis, RegionalMonths.of_rain(cube.pr.values, axis), fields["pr"].parts[0])
