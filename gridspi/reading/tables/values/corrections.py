"""What a provider's own flags say of its values."""

import re

import numpy as np

from ..cells.columns import Column, read_numbers
from ..cells.vocabulary import key_of, spoken
from ..formats import Format
from ..header import Table
from .value_columns import ValueColumn


def _column(table: Table, words: str | None) -> Column | None:
    places = (place for place, name in enumerate(table.names) if spoken(name) == words)
    return next(map(table.column, places), None)


def without_outranked_rows(table: Table, form: Format) -> Table:
    """Where a month is there both raw and checked, only the checked row."""
    ranks = _column(table, form.precedence)
    if ranks is None:
        return table
    keys = [table.column(place).codes for place, name in enumerate(table.names) if key_of(name)]
    groups = np.unique(np.stack(keys), axis=1, return_inverse=True)[1].ravel()
    numbers = np.nan_to_num(read_numbers(ranks))
    best = np.zeros(groups.max() + 1)
    np.maximum.at(best, groups, numbers)
    return table._replace(body=np.array(table.body)[numbers == best[groups]].tolist())


def corrected(values: np.ndarray, source: ValueColumn, table: Table, form: Format) -> np.ndarray:
    """Blank what the provider rejects, and count the days that a later reading gathered as dry."""
    if form.rejections is not None:
        name, pattern = form.rejections
        flags = _column(table, name.format(spoken(source.column.name)))
        if flags is not None:
            is_rejected = np.array([bool(re.search(pattern, x)) for x in flags.texts])[flags.codes]
            values[is_rejected if source.rows is None else is_rejected[source.rows]] = np.nan
    gathered = _column(table, form.days_gathered) if source.role == "pr" else None
    if gathered is not None:
        days = read_numbers(gathered)
        for row in np.flatnonzero((days > 1) & ~np.isnan(values)):
            earlier = values[max(row + 1 - int(days[row]), 0) : row]
            earlier[np.isnan(earlier)] = 0.0
    return values
