"""The bulletin of a finished run."""

import datetime
from pathlib import Path
from typing import Any

from ..choices import Named, SchemeName
from ..file_names import bulletin_name
from ..geography.regions import provinces_of
from ..maps.atlas import Atlas, atlas_of, latest_position
from ..maps.language import language_named
from ..results.drafts import relist, replacing
from ..results.stored_run import folder_of, kept_logo, open_run
from .contents import Edition
from .facts.situation import leading_index
from .formats import format_of
from .masthead import OF_ONE_MONTH, masthead_of
from .saved_pages import keep_copy, month_of_bulletin


def _stored_settings(atlas: Atlas, folder: Path, when: Any) -> dict[str, Any]:
    """The run's own. Its date and comment were for the bulletin of its latest month."""
    run = atlas.run
    settings = run.settings | {"logo": kept_logo(folder)}
    latest = latest_position(run.indices[leading_index(run, run.settings.get("lead_index"))])
    if when is None or atlas.axis.position(when) == latest:
        return settings
    return settings | dict.fromkeys(OF_ONE_MONTH)


def report(
    folder: Named,
    *,
    time: Any = None,
    language: Named = "en",
    out: Named | None = None,
    var: str | None = None,
    scheme: SchemeName | None = None,
    provinces: Named | None = None,
    name_field: str | None = None,
    agency: str | None = None,
    logo: Named | None = None,
    contact: str | None = None,
    issued: datetime.date | str | None = None,
    comment: Named | None = None,
    credit: str | None = None,
) -> Path:
    """Write a run's drought bulletin, as `gridspi report` does: one offline HTML file, or a PDF.

    What is left out is as the run's config has it.

    Args:
        folder: The run's folder, or its `Result`.
        time: The month, such as "2005-09"; by default the latest.
        language: "en", "es", "fr", "ar" or "fa", or a language's file of your own.
        out: An .html or .pdf file; by default bulletin.html in the folder.
        var: The index that it leads with; by default spi_12, or the nearest to it.
        scheme: The classes.
        provinces, name_field: A file of provinces, and their names' field.
        agency, contact: Who issues it, and how to reach them.
        logo: A PNG, JPEG or SVG file.
        issued: The date of issue, such as "2005-10-05"; by default today.
        comment: A text file with the analyst's comment.
        credit: A credit for the data, where gridspi does not know its provider's.

    Returns:
        The file's path.

    Example:
        >>> result = gridspi.run(era5_file, out=folder, scales=[12], maps=False)
        >>> gridspi.report(result, time="2005-09", agency="Drought Desk").name
        'bulletin.html'
    """
    source, code = Path(folder), language_named(language).code
    path = Path(out) if out else folder_of(source) / bulletin_name(code)
    kind = format_of(path)
    given: dict[str, Any] = {"lead_index": var, "agency": agency, "logo": logo, "contact": contact}
    given |= {"issued": issued, "comment": comment, "credit": credit}
    outlines = provinces_of(None, Path(provinces) if provinces else None, name_field)
    with open_run(source, provinces=outlines) as run:
        atlas = atlas_of(run, scheme, language)
        settings = _stored_settings(atlas, folder_of(source), time)
        settings |= {key: value for key, value in given.items() if value is not None}
        content = kind.made(atlas, Edition(time, settings.get("lead_index"), masthead_of(settings)))
    # One under its usual name goes with its result, whose numbers it shows.
    is_usual = path.resolve() == (folder_of(source) / bulletin_name(code, path.suffix)).resolve()
    with replacing(path, kind.mark) as draft:
        draft.write_bytes(content)
        month = month_of_bulletin(path.read_bytes()) if is_usual and path.exists() else None
        if month and month != month_of_bulletin(content):
            keep_copy(path, month)
    relist(folder_of(source), path, add=is_usual)
    return path
