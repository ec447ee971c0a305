"""A country's current provinces from geoBoundaries, whose licence varies by country."""

import os
from collections.abc import Callable
from pathlib import Path

from ..errors import InputError
from ..geography.polygon_files import CREDIT_FIELD, outlines_text, read_outlines
from ..geography.regions import Region
from ..results.drafts import replacing
from . import web

_ROOT = "https://www.geoboundaries.org/api/current/gbOpen"
_CREDITED = ("boundarySource", "boundaryYearRepresented", "boundaryLicense")


def fetch_provinces(country: Region, out: Path, say: Callable[[str], None]) -> Path:
    """Write GeoJSON in which each province carries the credit that maps then show."""
    url = f"{os.environ.get('GRIDSPI_BOUNDARIES_URL', _ROOT).rstrip('/')}/{country.code}/ADM1/"
    say(f"asking geoBoundaries for the provinces of {country.name}")
    answer = web.answer_to("GET", url, say)
    if answer is None:
        raise InputError(
            f"geoBoundaries has no provinces of {country.name}; pass your own with --provinces"
        )
    try:
        about = answer.json()
        about = about[0] if isinstance(about, list) else about
        address = about.get("simplifiedGeometryGeoJSON") or about["gjDownloadURL"]
        credit = f"geoBoundaries ({'; '.join(str(about[key]) for key in _CREDITED)})"
    except (ValueError, LookupError, AttributeError):
        raise OSError(f"{url} does not answer as geoBoundaries does") from None
    shapes, path = web.answer_to("GET", address, say), out / f"provinces-{country.code}.geojson"
    if shapes is None or not shapes.content.lstrip().startswith(b"{"):
        raise OSError(f"geoBoundaries lists {address}, which is no GeoJSON")
    with replacing(path, CREDIT_FIELD.encode()) as draft:
        draft.write_bytes(shapes.content)
        outlines = [x._replace(credit=credit) for x in read_outlines(draft, "shapeName")]
        draft.write_text(outlines_text(outlines), encoding="utf-8")
    say(f"{len(outlines)} provinces, by {credit}")
    return path
