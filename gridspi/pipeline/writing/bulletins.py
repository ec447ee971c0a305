"""The bulletins that a run writes, and the logo that it keeps for later ones."""

from pathlib import Path

from ...bulletin.masthead import masthead_of
from ...errors import InputError, listed
from ...file_names import bulletin_name, logo_name
from ...indices.catalogue import variables_of
from ...results.output_folder import Folder
from ...results.stored_run import StoredRun
from ..config.options import Config


def _languages_by_name(config: Config) -> dict[str, str]:
    if not config.bulletin:
        return {}
    from ...maps.language import language_named

    suffixes = (".html", ".pdf") if config.pdf else (".html",)
    codes = {language_named(language).code: language for language in config.bulletin}
    return {bulletin_name(code, x): language for code, language in codes.items() for x in suffixes}


def check_bulletins(config: Config, folder: Folder) -> None:
    """Refuse before the work what would stop a bulletin after it."""
    folder.check_names(_languages_by_name(config))
    masthead_of(config.model_dump())
    names = [
        variable.name for variable in variables_of(config.index or (), config.scales, config.step)
    ]
    if config.lead_index not in (None, *names):
        raise InputError(
            f"the run has no index {config.lead_index!r} to lead with; choose from "
            f"{listed(names, 30)}"
        )


def write_bulletins(config: Config, run: StoredRun, folder: Folder) -> None:
    """Draft that of the latest month, in each language and format."""
    masthead = masthead_of(config.model_dump())
    if masthead.logo is not None:
        name = folder.free_name(logo_name(masthead.logo.kind))
        folder.drafted(name).write_bytes(masthead.logo.content)
    for name, language in _languages_by_name(config).items():
        # These bring matplotlib, which a run without maps need not wait for.
        from ...bulletin.contents import Edition
        from ...bulletin.formats import format_of
        from ...maps.atlas import atlas_of

        edition = Edition(None, config.lead_index, masthead)
        content = format_of(Path(name)).made(atlas_of(run, None, language), edition)
        folder.drafted(name).write_bytes(content)
