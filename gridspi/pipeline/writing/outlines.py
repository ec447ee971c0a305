"""The user's own polygons, copied so that a result needs no file outside its folder."""

import json
from collections.abc import Sequence
from pathlib import Path

import shapely

from ...file_names import PROVINCES_NAME, REGION_NAME
from ...geography.regions import Region
from ...results.output_folder import Folder
from ..planning.plan import Plan


def _write_outlines(regions: Sequence[Region], path: Path) -> None:
    features = [
        {
            "type": "Feature",
            "properties": {"name": region.name},
            "geometry": shapely.geometry.mapping(region.shape),
        }
        for region in regions
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def keep_outlines(plan: Plan, folder: Folder) -> None:
    """Draft the region and the provinces that came from files."""
    config = plan.config
    outlines = {
        REGION_NAME: [plan.region] if config.region and plan.region else [],
        PROVINCES_NAME: plan.provinces if config.region or config.provinces else [],
    }
    for name, regions in outlines.items():
        if regions:
            _write_outlines(regions, folder.drafted(folder.free_name(name)))
