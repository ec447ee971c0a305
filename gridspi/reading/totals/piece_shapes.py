"""The shape of the pieces to read a cube in, so that its files are decompressed about once."""

import math
from collections.abc import Hashable, Mapping

from ...periods.short_steps import USUAL_DAYS
from .field import Field


def piece_shape(field: Field, sizes: Mapping[Hashable, int], most_values: int) -> dict[str, int]:
    """Whole stored chunks, as many as hold `most_values`, or a part of one that holds more."""
    dims = ["time", *field.parts[0].space.sizes]
    steps, *cells = field.storage
    per_period = max(round(USUAL_DAYS[field.step.name]) / field.cadence, 1.0)
    chunked = any(part.is_chunked for part in field.parts)
    periods = math.ceil(steps / per_period) if chunked or per_period == 1 else 1
    shape = {dim: min(n, sizes[dim]) for dim, n in zip(dims, [periods, *cells], strict=True)}

    def values() -> int:
        # Finer steps are reduced as they are read, one stored chunk at a time.
        depth = max(shape["time"], steps if chunked and per_period > 1 else 1)
        return depth * math.prod(shape[dim] for dim in dims[1:])

    for dim in dims[per_period > 1 :]:
        if values() > most_values:
            shape[dim] = max(1, shape[dim] * most_values // values())
    for dim in reversed(dims):
        # A piece of finer steps stays short, so that there are enough of them to share out.
        room = most_values // (values() * (max(1, int(per_period) // 8) if dim == "time" else 1))
        shape[dim] = min(shape[dim] * max(1, room), sizes[dim])
    return shape
