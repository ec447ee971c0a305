"""Reading the auxiliaries beside the five, so that they cannot harm a run that needs none."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError, collect_warnings, warn
from .interpretation.auxiliaries import wind_height
from .options import ReadOptions
from .stored.lengths import DAILY
from .totals.field import Field
from .unused import leave_out

# The cube's attribute for what went wrong with them, which `penman_monteith` then tells.
HELD_DOUBTS = "penman_monteith_doubts"
MEAN_VECTOR_DOUBT = (
    "the wind is from means of u and v over more than a day, which is often under half of its "
    "true speed and can make PET 30% too low; pass the speed itself, as ERA5's si10"
)


@contextmanager
def holding_doubts(role: str, options: ReadOptions, held: list[str]) -> Iterator[None]:
    """Unless a variable is needed, its faults leave it out, and its doubts wait in `held`."""
    if options.needs(role):
        yield
        return
    with collect_warnings() as doubts:
        try:
            yield
        except InputError as error:
            leave_out(role, str(error))
            doubts[:] = [f"{role} is left out, since {error}"]
    held += doubts


def wind_attributes(field: Field) -> dict[str, float]:
    """Its height, if it says. Means of components are doubted."""
    part = field.parts[0]
    if part.is_vector and field.cadence > DAILY:
        warn(MEAN_VECTOR_DOUBT)
    height = wind_height(part.title, str(part.variable.attrs.get("long_name", "")))
    return {} if height is None else {"height": height}
