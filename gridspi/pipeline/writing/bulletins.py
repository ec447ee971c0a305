"""The bulletins that a run writes."""

from ...bulletin.page import bulletin_html
from ...errors import warnings_at_end
from ...file_names import bulletin_name
from ...maps.atlas import atlas_of
from ...maps.language import language_named
from ...results.output_folder import Folder
from ...results.stored_run import StoredRun
from ..config.options import Config


def bulletin_names(config: Config) -> list[str]:
    """The files that `write_bulletins` will write. An unknown language is an error."""
    return [bulletin_name(language_named(language).code) for language in config.bulletin or ()]


def write_bulletins(config: Config, run: StoredRun, folder: Folder) -> None:
    """Draft that of the latest month, in each language."""
    for language, name in zip(config.bulletin or (), bulletin_names(config), strict=True):
        with warnings_at_end() as warnings:
            page = bulletin_html(atlas_of(run, None, language), None, None, warnings)
        folder.drafted(name).write_text(page, encoding="utf-8")
