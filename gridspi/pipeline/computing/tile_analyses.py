"""The analyses that a run makes of one tile's indices."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from ...analysis.change.annual_values import annual_values
from ...analysis.change.period_comparison import compare_periods
from ...analysis.change.trends import significance_attributes, trend
from ...analysis.events.blocks import EventSource
from ...analysis.events.listing import event_maps
from ...file_names import CHANGE, EVENT_STATISTICS, TRENDS
from ...indices.arrays.labels import about_index
from ...indices.catalogue import index_named
from ...indices.class_schemes import Scheme, scheme_named
from ...indices.rainless_seasons import mask_in
from ..config.options import Config

_SEVERITY_YEARS = (10, 50)

# By output file, then by variable.
Products = dict[str, dict[str, xr.DataArray]]


def classes_in_run(name: str, config: Config) -> Scheme:
    """An index's own classes, or those that the config chooses."""
    variable = index_named(name)
    assert variable is not None
    return variable.scheme(scheme_named(config.scheme))


def event_source(name: str, indices: Mapping[str, xr.DataArray]) -> EventSource:
    """One of a tile's indices with dry as negative, and its mask from among the others."""
    variable = index_named(name)
    assert variable is not None
    return EventSource.of(indices[name].rename(name), mask_in(indices, variable.plain_name))


def event_options(config: Config) -> list[dict[str, Any]]:
    """The options of `events` for each kind that was asked for."""
    levels = {"threshold": config.event_threshold, "trigger": config.event_trigger}
    flash = {"drop": config.flash_drop, "weeks": config.flash_weeks}
    return [
        {"rule": config.event_rule, **levels, "kind": kind, **(flash if kind == "flash" else {})}
        for kind in config.events
    ]


def _trend(index: xr.DataArray, config: Config) -> xr.Dataset:
    tests: xr.Dataset
    if config.trend_method == "mann-kendall":
        tests = trend(index, lags=config.trend_lags).assign_attrs(steps="months")
    else:
        tests = trend(annual_values(index), method=config.trend_method).assign_attrs(steps="years")
    # The mask needs every tile's p-values, so it is filled in when they are assembled.
    blank = xr.zeros_like(tests.pvalue, np.int8).assign_attrs(significance_attributes(config.fdr))
    return tests.assign(significant=blank)


def analysed(indices: dict[str, xr.DataArray], config: Config) -> Products:
    """The event statistics, trends and change that a config asks for."""
    products: Products = {EVENT_STATISTICS: {}, TRENDS: {}, CHANGE: {}}
    for name in config.analyse or ():
        index, classes = indices[name], classes_in_run(name, config)
        for options in event_options(config):
            source = event_source(name, indices)
            maps = event_maps(source, options, classes, _SEVERITY_YEARS)
            products[EVENT_STATISTICS] |= about_index(maps, name, f"{name}_{options['kind']}_{{}}")
        if config.trends:
            products[TRENDS] |= about_index(_trend(index, config), name)
        if config.compare:
            change = compare_periods(annual_values(index), *config.compare)
            products[CHANGE] |= about_index(change, name)
    return products
