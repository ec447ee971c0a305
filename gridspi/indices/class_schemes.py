"""The schemes that sort an index into named classes."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import check_choice


@dataclass(frozen=True)
class Scheme:
    """Classes from the driest to the wettest, the edges between them, and their colours.

    The edges are in `wetness`, which is 0 at the index's `normal`, counts in its `spread`, and
    rises towards wet. For an index where positive is dry, `dry_sign` is 1.
    """

    key: str
    title: str
    edges: tuple[float, ...]
    names: tuple[str, ...]
    colours: tuple[str, ...]
    # How many of the classes are moderate drought or worse.
    droughts: int = 3
    dry_sign: int = -1
    normal: float = 0.0
    spread: float = 1.0
    # Each class's values in words, where its edges would not say them well.
    spans: tuple[str, ...] = ()
    # Whether it is for a page that names and colours no mild drought.
    is_plain: bool = False

    @property
    def keys(self) -> tuple[str, ...]:
        """The names as single words, for flags and columns."""
        return tuple(name.replace(" ", "_") for name in self.names)

    @property
    def drought_edge(self) -> float:
        """The wetness at and below which there is drought."""
        return float(self.edges[self.droughts - 1])

    def wetness(self, index: Any) -> Any:
        """An index with 0 as normal, and dry as negative."""
        centred = self.centred(index)
        return centred if self.dry_sign < 0 else -centred

    def centred(self, index: Any) -> Any:
        """An index with 0 as normal, and with its own sign."""
        is_centred = (self.normal, self.spread) == (0, 1)
        return index if is_centred else (index - self.normal) / self.spread

    def value_at(self, centred: float) -> float:
        """The inverse of `centred`."""
        return self.normal + self.spread * centred

    def codes(self, index: np.ndarray) -> np.ndarray:
        """Each value's class as float32, from 0 for the driest."""
        return range_codes(self.wetness(index), self.edges)


def range_codes(values: np.ndarray, edges: tuple[float, ...]) -> np.ndarray:
    """Which range each value is in. An edge belongs to the one further from 0; 0 is above."""
    codes = np.zeros(values.shape, np.uint8)
    # In float32, -1.3 is not float64's -1.3, so the edges take the values' own type.
    for edge in np.array(edges, values.dtype if values.dtype.kind == "f" else float):
        codes += values > edge if edge < 0 else values >= edge
    return np.where(np.isnan(values), np.float32(np.nan), codes)


# ColorBrewer's brown to blue-green, which stays apart under each kind of colour blindness.
_DRY = ("#6b3a06", "#b06f1f", "#dbb468", "#f6e8c3")
_WET = ("#c7eae5", "#80cdc1", "#35978f", "#01574f")
_NEUTRAL = "#fbfaf5"
_DROUGHTS = ("extreme drought", "severe drought", "moderate drought", "mild drought")
_WETS = ("mildly wet", "moderately wet", "severely wet", "extremely wet")

_MCKEE = Scheme("mckee", "McKee", (-2, -1.5, -1, 0, 1, 1.5, 2), _DROUGHTS + _WETS, _DRY + _WET)
_LLOYD_HUGHES = Scheme(
    "lloyd-hughes",
    "Lloyd-Hughes",
    (-2, -1.5, -1, -0.5, 0.5, 1, 1.5, 2),
    (*_DROUGHTS, "normal", *_WETS),
    (*_DRY, _NEUTRAL, *_WET),
)
_WMO = Scheme(
    "wmo",
    "WMO",
    (-2, -1.5, -1, 1, 1.5, 2),
    (
        *("extremely dry", "severely dry", "moderately dry", "near normal"),
        *("moderately wet", "very wet", "extremely wet"),
    ),
    (*_DRY[:3], _NEUTRAL, *_WET[1:]),
)
_USDM = Scheme(
    "usdm",
    "USDM-style",
    (-2, -1.6, -1.3, -0.8, -0.5),
    (
        *("D4 exceptional drought", "D3 extreme drought", "D2 severe drought"),
        *("D1 moderate drought", "D0 abnormally dry", "none"),
    ),
    ("#730000", "#E60000", "#FFAA00", "#FCD37F", "#FFFF00", "#FFFFFF"),
    droughts=4,
)
SCHEMES = {scheme.key: scheme for scheme in (_MCKEE, _LLOYD_HUGHES, _WMO, _USDM)}

PALMER = Scheme(
    "palmer",
    "Palmer",
    (-4, -3, -2, -1, -0.5, 0.5, 1, 2, 3, 4),
    (
        *(*_DROUGHTS, "incipient dry spell", "near normal", "incipient wet spell"),
        *("slightly wet", "moderately wet", "very wet", "extremely wet"),
    ),
    (*_DRY[:3], "#ecd49a", "#f9f0d8", _NEUTRAL, "#e3f3f0", "#b5e2db", *_WET[1:]),
)
_PALMER_NAMES = (*_DROUGHTS[:3], "near normal", "moderately wet", "very wet", "extremely wet")
# Those of NOAA's maps.
PALMER_Z = Scheme("palmer-z", "NOAA", (-2.75, -2, -1.25, 1, 2.5, 3.5), _PALMER_NAMES, _WMO.colours)
_AGAINST_NORMAL = (
    *("very much below normal", "much below normal", "below normal", "near normal"),
    *("above normal", "much above normal", "very much above normal"),
)
# Gibbs and Maher's pairs, with the two ends apart. A wetness of -1 lies between deciles 2 and 3.
DECILES = Scheme(
    "deciles",
    "Gibbs-Maher",
    (-4 / 3, -1, -1 / 3, 1 / 3, 1, 4 / 3),
    _AGAINST_NORMAL,
    (*_DRY[:2], _DRY[3], _NEUTRAL, _WET[0], *_WET[2:]),
    droughts=2,
    normal=5.5,
    spread=3,
    spans=("1", "2", "3–4", "5–6", "7–8", "9", "10"),
)
PERCENT = Scheme(
    "percent", "PNP", (-3, -2, -1, 1, 2, 4), _AGAINST_NORMAL, _WMO.colours, normal=100, spread=25
)

_NEAR_NORMAL = replace(_WMO, names=(*_DROUGHTS[:3], "near normal", *_WETS[1:]))
_PLAIN = {
    _MCKEE.key: _NEAR_NORMAL,
    _LLOYD_HUGHES.key: _NEAR_NORMAL,
    DECILES.key: replace(DECILES, colours=(*_DRY[:2], "#e8e6dc", *DECILES.colours[3:])),
    PALMER.key: replace(PALMER_Z, edges=(-4, -3, -2, 2, 3, 4)),
    _USDM.key: replace(_USDM, colours=(*_USDM.colours[:4], "#e8e6dc", _NEUTRAL)),
}


def without_mild_drought(scheme: Scheme) -> Scheme:
    """The same droughts, with nothing that is milder named or coloured as one."""
    plain = _PLAIN.get(scheme.key, scheme)
    return replace(plain, key=scheme.key, title=scheme.title, is_plain=True)


def scheme_named(name: str) -> Scheme:
    """One of SCHEMES."""
    check_choice("scheme", name, SCHEMES)
    return SCHEMES[name]
