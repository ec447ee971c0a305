"""How long a classic NetCDF file should be.

The NetCDF library reads zeros past the end of one that is cut short, which would be a drought.
"""

import math
from pathlib import Path
from typing import BinaryIO

_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}


def _padded(size: int) -> int:
    return size + -size % 4


class _Header:
    """CDF-2 widened the offsets to 8 bytes, and CDF-5 the counts too."""

    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        version = file.read(4)[3]
        self.count_bytes = 8 if version == 5 else 4
        self.offset_bytes = 4 if version == 1 else 8

    def number(self, size: int) -> int:
        data = self.file.read(size)
        if len(data) < size:
            raise EOFError("it ends inside its header")
        return int.from_bytes(data)

    def count(self) -> int:
        return self.number(self.count_bytes)

    def skip(self, item_bytes: int = 1) -> None:
        """Pass over a name, or an attribute's values."""
        self.file.seek(_padded(self.count() * item_bytes), 1)

    def list_length(self) -> int:
        self.number(4)  # the tag that says what the list holds
        return self.count()

    def skip_attributes(self) -> None:
        for _ in range(self.list_length()):
            self.skip()
            self.skip(_TYPE_BYTES[self.number(4)])


def declared_size(path: Path) -> int:
    """Where its last value ends, by its header."""
    with path.open("rb") as file:
        header = _Header(file)
        records, lengths = header.count(), []
        if records == 256**header.count_bytes - 1:  # streamed, so the size gives the count
            records = 0
        for _ in range(header.list_length()):
            header.skip()
            lengths.append(header.count())
        header.skip_attributes()
        ends, record_variables = [0], []
        for _ in range(header.list_length()):
            header.skip()
            shape = [lengths[header.count()] for _ in range(header.count())]
            header.skip_attributes()
            size = _TYPE_BYTES[header.number(4)] * math.prod(filter(None, shape))
            header.count()  # its size again, which may have overflowed
            start = header.number(header.offset_bytes)
            if shape[:1] == [0]:
                record_variables.append((start, size))
            else:
                ends.append(start + size)
    sizes = [size for _, size in record_variables]
    record_bytes = sizes[0] if len(sizes) == 1 else sum(map(_padded, sizes))
    if records:
        ends += [start + (records - 1) * record_bytes + size for start, size in record_variables]
    return max(ends)
