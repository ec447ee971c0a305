"""What `gridspi inspect` says of an input."""

from collections.abc import Iterator

from ..reading.climate import read_climate
from .config.options import Config
from .planning.plan import reading_options
from .summary import describe_input, describe_values

# The values are read too, up to this many in the files.
_MOST_INSPECTED_VALUES = 50_000_000


def inspection(config: Config) -> Iterator[str]:
    """What was recognised, how it is converted, and the level of its values."""
    cube, fields = read_climate(config.inputs, reading_options(config, None))
    yield from describe_input(cube)
    stored = sum(part.variable.size for field in fields.values() for part in field.parts)
    if stored <= _MOST_INSPECTED_VALUES:
        yield ""
        yield from describe_values(cube)
