"""Station tables: text or xlsx to sheets of cells, to records, to a Dataset like a provider's."""

from .station_cube import read_tables

__all__ = ["read_tables"]
