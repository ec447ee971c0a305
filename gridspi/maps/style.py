"""What all figures share: their sizes, their text, and saving them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .language import Language

# Figures, in inches.
WIDE, SQUARE = (9.0, 3.0), (5.0, 4.2)
# The label of a figure that gridspi has made, until it has its title.
UNTITLED = "gridspi"
FORMATS = ("png", "svg", "pdf")
_DOTS_PER_INCH = 170


@cache
def font_families(*fonts: Path) -> list[str]:
    """Those of some files, which matplotlib is told of, and last the one that it brings."""
    for path in fonts:
        font_manager.fontManager.addfont(path)
    return [
        *dict.fromkeys(font_manager.get_font(path).family_name for path in fonts),
        "DejaVu Sans",
    ]


def lettering(language: Language | None = None) -> dict[str, Any]:
    """Options for any text. Users' names stay text: matplotlib would read $x$ as mathematics."""
    return {"parse_math": False, "family": font_families(*(language.fonts if language else ()))}


def figure_for(ax: Axes | None, size: tuple[float, float]) -> tuple[Figure, Axes]:
    """The user's axes with their figure, or new ones."""
    if ax is None:
        ax = Figure(figsize=size, layout="constrained", label=UNTITLED).add_subplot()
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
