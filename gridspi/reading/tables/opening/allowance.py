"""The memory that tables take, counted as they are read, since they are held whole."""

import math

from ....errors import InputError, in_bytes

# Measured at the peak of reading. A row's and a character's are free again after their file.
_CHARACTER_BYTES, _ROW_BYTES, _CELL_BYTES, _GRID_VALUE_BYTES = 8, 150, 60, 40


class Allowance:
    """Refuses a table before it outgrows `most` bytes."""

    def __init__(self, most: float | None = None) -> None:
        self._most = math.inf if most is None else most
        self._kept = self._passing = 0

    def _check(self, label: str, more: int = 0) -> None:
        if self._kept + self._passing + more > self._most:
            raise InputError(
                f"tables are held whole, and with {label} they outgrow the "
                f"{in_bytes(self._most)} that there is room for; pass more --memory, or fewer "
                "stations at a time"
            )

    def start_file(self, label: str, size: int) -> None:
        """A file of so many bytes is about to be read."""
        self._passing = 0
        self._check(label, size * _CHARACTER_BYTES)

    def add_row(self, label: str, cells: int) -> None:
        """A row has been read."""
        self._kept += cells * _CELL_BYTES
        self._passing += _ROW_BYTES
        self._check(label)

    def check_grid(self, label: str, values: int) -> None:
        """The values of every station and date are about to be laid out."""
        Allowance(self._most)._check(label, values * _GRID_VALUE_BYTES)
