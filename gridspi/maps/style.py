"""What all figures share: their colours, their text, and saving them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .language import FONTS, Language

INK, FAINT_INK, ALERT = "#1f2328", "#5b6470", "#b3261e"
SEA, LAND, NO_DATA, BORDER = "#eef3fa", "#eeeeee", "#c4c4c4", "#9aa0a6"
# Off the brown-to-green axis, and apart from the grey of "no data" under colour blindness too.
NORMALLY_DRY = "#9e8fd0"
# Figures, in inches.
WIDE, SQUARE = (9.0, 3.0), (5.0, 4.2)
FORMATS = ("png", "svg", "pdf")
_DOTS_PER_INCH = 170


@cache
def _families(font: str | None) -> list[str]:
    for path in FONTS.glob("*.ttf"):
        font_manager.fontManager.addfont(path)
    return [font, "DejaVu Sans"] if font else ["DejaVu Sans"]


def lettering(language: Language | None = None) -> dict[str, Any]:
    """Options for any text. Users' names stay text: matplotlib would read $x$ as mathematics."""
    font = None if language is None else language.table.get("font")
    return {"parse_math": False, "family": _families(font)}


def figure_for(ax: Axes | None, size: tuple[float, float]) -> tuple[Figure, Axes]:
    """The user's axes with their figure, or new ones."""
    if ax is None:
        ax = Figure(figsize=size, layout="constrained").add_subplot()
    figure = ax.get_figure(root=True)
    assert isinstance(figure, Figure)
    return figure, ax


@contextmanager
def missing_glyphs_allowed() -> Iterator[None]:
    """For all threads, around the writing of figures whose names may be in any script."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def write_figure(figure: Figure, path: Path, kind: str) -> None:
    """Write a figure in one of FORMATS."""
    figure.savefig(path, format=kind, dpi=_DOTS_PER_INCH)
