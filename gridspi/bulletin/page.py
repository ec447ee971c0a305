"""The bulletin's parts, put through its template."""

import base64
import re
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from .. import __version__
from ..errors import InputError, listed
from ..file_names import RECOVERY
from ..maps import style
from ..maps.atlas import Atlas, latest_position
from ..maps.layers import Layer, change_layer
from ..periods.step import MONTH
from ..results.stored_run import StoredRun
from .facts import Facts
from .saved_pages import month_mark
from .svg import View, history
from .wording import Table, Wording

MONTHS_SHOWN = 12
# A bulletin is passed on, and the folders of its maker's machine mean nothing to its readers.
_FOLDERS = re.compile(r"(?<= )(\w:)?[/\\](?:[^/\\\n,;]+[/\\])+")


class Month(NamedTuple):
    """All that changes when the reader steps to another month."""

    position: int
    label: str
    sentences: list[str]
    cautions: list[str]
    # The indices' maps, in groups that share a legend.
    map_groups: list[list[Layer]]
    change: Layer | None
    # Maps with their captions.
    outlook: list[tuple[Layer, str]]
    table: Table


def leading_index(run: StoredRun, wanted: str | None) -> str:
    """The index that the words are about: by default the first, at the scale nearest to a year."""
    if wanted is not None:
        if wanted not in run.index_variables:
            names = listed(run.drawn_names, 30)
            raise InputError(f"the run has no index {wanted!r}; choose from {names}")
        return wanted
    drawn = [run.index_variables[name] for name in run.drawn_names]
    scales = [variable for variable in drawn if variable.record == drawn[0].record]
    return min(scales, key=lambda variable: abs(variable.window - MONTH.slots)).name


def _layers(atlas: Atlas, names: Iterable[Hashable], month: int) -> list[Layer]:
    layers = (atlas.layer(str(name), month) for name in names)
    return [layer for layer in layers if layer is not None]


def _recovery_names(run: StoredRun) -> list[str]:
    """The rain that is needed, and the chance of recovery, without that of the rain."""
    names = map(str, run.files.get(RECOVERY, ()))
    return [name for name in names if not name.startswith("probability")]


def _month(wording: Wording, position: int, has_maps: bool) -> Month:
    atlas, name = wording.atlas, wording.facts.name
    run, month = atlas.run, atlas.axis.first + position
    groups: dict[tuple[str, ...], list[Layer]] = {}
    change, outlook = None, []
    if has_maps:
        for layer in _layers(atlas, run.drawn_names, month):
            groups.setdefault(layer.labels, []).append(layer)
        now, before = atlas.layer(name, month), atlas.layer(name, month - 1)
        if now and before:
            change = change_layer(now, before, wording.month(position - 1), atlas.language)
        outlook += [(x, f"{x.name}: {x.about}") for x in _layers(atlas, [f"{name}_width"], month)]
        outlook += [(x, x.about) for x in _layers(atlas, _recovery_names(run), month)]
    longest = max(variable.window for variable in run.index_variables.values())
    return Month(
        position,
        wording.month(position),
        list(wording.sentences(position)),
        atlas.cautions(month - longest + 1, month),
        list(groups.values()),
        change,
        outlook,
        wording.table(position),
    )


def _template() -> jinja2.Template:
    options: dict[str, Any] = {"trim_blocks": True, "lstrip_blocks": True, "autoescape": True}
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(loader=loader, undefined=jinja2.StrictUndefined, **options)
    return environment.get_template("page.html")


def bulletin_html(atlas: Atlas, when: Any, wanted: str | None, warnings: list[str]) -> str:
    """The bulletin of a month, by default the latest. `warnings` grows while it is made."""
    run, language = atlas.run, atlas.language
    name = leading_index(run, wanted)
    last = latest_position(run.indices[name]) if when is None else atlas.axis.position(when)
    if last is None:
        raise InputError(f"{name} has no value in any month; choose another index with --var")
    facts = Facts(atlas, name)
    wording = Wording(facts, atlas)
    has_maps = {"lat", "lon"} <= set(run.indices.coords)
    positions = range(last, max(last - MONTHS_SHOWN, -1), -1)
    months = [_month(wording, position, has_maps) for position in positions]
    canvases = [atlas.canvas, *atlas.canvas.insets] if has_maps else []
    stored = [_FOLDERS.sub("", warning) for warning in run.warnings]
    return _template().render(
        language=language,
        say=language.say,
        wording=wording,
        atlas=atlas,
        months=months,
        views=[View(canvas, language) for canvas in canvases],
        history=history(facts, language),
        warnings=[language.warning(text) for text in dict.fromkeys([*stored, *warnings])],
        fonts={path.stem: base64.b64encode(path.read_bytes()).decode() for path in language.fonts},
        colours=style,
        mark=month_mark(atlas.axis.label(atlas.axis.first + last)),
        version=__version__,
    )
