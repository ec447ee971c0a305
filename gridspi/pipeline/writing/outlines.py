"""The user's own polygons, copied so that a result needs no file outside its folder."""

from ...file_names import PROVINCES_NAME, REGION_NAME
from ...geography.polygon_files import outlines_text
from ...results.output_folder import Folder
from ..planning.plan import Plan


def keep_outlines(plan: Plan, folder: Folder) -> None:
    """Draft the region and the provinces that came from files."""
    config = plan.config
    outlines = {
        REGION_NAME: [plan.region] if config.region and plan.region else [],
        PROVINCES_NAME: plan.provinces if config.region or config.provinces else [],
    }
    for name, regions in outlines.items():
        if regions:
            folder.drafted(folder.free_name(name)).write_text(outlines_text(regions))
