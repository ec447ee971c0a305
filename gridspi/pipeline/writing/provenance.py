"""The global attributes of a run's data files."""

import datetime
from typing import Any

from ... import __version__, file_list
from ...file_names import FIT, TITLES
from ...indices.fitting import fit_format
from ...periods.axis import TimeAxis
from ...results.doubts import doubt_attributes
from ..planning.open_settings import baseline_of, index_names
from ..planning.plan import Plan

FLAGGED_MONTHS = ("preliminary_months", "doubtful_months", "false_months", "updated_months")
_DECISIONS = ("source_", "conversion", "reading_notes", "missing_months", "gap_filling")


def attributes_of(key: str, plan: Plan, warnings: list[str]) -> dict[str, Any]:
    """A file's title, settings, source and doubts."""
    title = TITLES[key]
    if "gridspi_synthetic" in plan.cube.attrs:
        title += " from synthetic data, not observations"
    now = datetime.datetime.now(datetime.UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    attributes = {
        "title": title,
        "Conventions": "CF-1.8",
        **plan.cube.attrs,
        "history": f"{now} gridspi {__version__} run",
        "format_version": (fit_format if key == FIT else file_list).FORMAT_VERSION,
        "baseline": str(baseline_of(plan.config)),
        "gridspi_config": plan.config.as_toml(),
        **doubt_attributes(warnings, TimeAxis.of(plan.cube)),
    }
    if plan.region is not None and not plan.region.is_box:
        attributes["region"] = plan.region.name
        if plan.config.country:
            attributes["country"] = plan.region.code or plan.region.name
    for name, array in plan.cube.items():
        decisions = (f"{x}: {text}" for x, text in array.attrs.items() if x.startswith(_DECISIONS))
        attributes[f"input_{name}"] = "; ".join(decisions)
    attributes |= {flag: plan.cube.pr.attrs.get(flag) for flag in FLAGGED_MONTHS}
    if key == FIT:
        attributes["fitted"] = " ".join(index_names(plan.config))
    return {name: value for name, value in attributes.items() if value}
