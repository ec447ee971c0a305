"""The bulletin of a finished run."""

import os
from pathlib import Path
from typing import Any

from ..choices import SchemeName
from ..errors import warnings_at_end
from ..file_list import BULLETIN_MARK
from ..file_names import bulletin_name
from ..geography.regions import provinces_of
from ..maps.atlas import atlas_of
from ..results.drafts import relist, replacing
from ..results.stored_run import folder_of, open_run
from .page import bulletin_html


def report(
    folder: str | os.PathLike[str],
    *,
    time: Any = None,
    language: str = "en",
    out: str | os.PathLike[str] | None = None,
    var: str | None = None,
    scheme: SchemeName | None = None,
    provinces: str | os.PathLike[str] | None = None,
    name_field: str | None = None,
) -> Path:
    """Write a run's drought bulletin, as `gridspi report` does: one HTML file that works offline.

    Args:
        folder: The run's folder, or its `Result`.
        time: The month, such as "2005-09"; by default the latest.
        language: "en" or "fa".
        out: The file; by default bulletin.html in the folder.
        var: The index that the words are about; by default spi_12, or the nearest to it.
        scheme: The classes; by default the run's.
        provinces, name_field: A file of provinces in place of the run's, and their names' field.

    Returns:
        The file's path.

    Example:
        >>> result = gridspi.run(era5_file, out=folder, scales=[12], maps=False)
        >>> gridspi.report(result, time="2005-09").name
        'bulletin.html'
    """
    source = Path(folder)
    with warnings_at_end() as warnings:
        outlines = provinces_of(None, Path(provinces) if provinces else None, name_field)
        with open_run(source, provinces=outlines) as run:
            page = bulletin_html(atlas_of(run, scheme, language), time, var, warnings)
        path = Path(out) if out else folder_of(source) / bulletin_name(language)
        with replacing(path, BULLETIN_MARK) as draft:
            draft.write_text(page, encoding="utf-8")
        # One under its usual name goes with its result, whose numbers it shows.
        relist(folder_of(source), path, add=path.name == bulletin_name(language))
    return path
