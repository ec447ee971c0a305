"""Which of a grid's cells lies under each pixel of a view, and images made that way."""

import base64
import io
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PIL import Image

from ...geography.footprints import Footprint, on_sphere, wrapped
from .view import View

# Along the longer side: for a grid that has to be resampled, and the most for any.
_PIXELS, _MOST_PIXELS = 600, 1200


class Raster(NamedTuple):
    """`cells` are flat positions, or -1, from the top left of a `box` (x, y, width, height)."""

    cells: np.ndarray
    box: tuple[float, ...]

    def image(self, codes: np.ndarray, colours: Sequence[str]) -> str:
        """A data address, with each cell in the colour of its code, and clear where that is NaN."""
        blank = len(colours)
        pixels = np.append(np.nan_to_num(codes, nan=blank), blank).astype(np.uint8)[self.cells]
        # Some readers of PDF would blur a small image's cells.
        zoom = max(_PIXELS // max(pixels.shape), 1)
        image, file = Image.fromarray(pixels.repeat(zoom, 0).repeat(zoom, 1)), io.BytesIO()
        image.putpalette(bytes.fromhex("".join([*colours, "#000000"]).replace("#", "")))
        image.save(file, "png", transparency=blank)
        return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()


def _cells_under(footprint: Footprint, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    """The flat position of the cell at each point of a (lat, lon) raster, or -1."""
    if footprint.is_regular:
        xs, ys = footprint.edges()
        columns = np.digitize(wrapped(lon, xs[[0, -1]].mean()), xs)
        rows = np.digitize(lat, ys)[:, None]
        within = (columns > 0) & (columns < len(xs)) & (rows > 0) & (rows < len(ys))
        return np.where(within, (rows - 1) * (len(xs) - 1) + columns - 1, -1)
    from scipy.spatial import KDTree

    centres = on_sphere(
        *(x.transpose(*footprint.dims).values for x in (footprint.lon, footprint.lat))
    )
    reach = 0.72 * max(
        np.nanmax(np.linalg.norm(np.diff(centres, axis=n), axis=-1), initial=0) for n in (0, 1)
    )
    tree = KDTree(np.nan_to_num(centres.reshape(-1, 3), nan=9))
    distance, cells = tree.query(on_sphere(*np.meshgrid(lon, lat)), distance_upper_bound=reach)
    return np.where(distance < np.inf, cells, -1)


def _along_cells(
    edges: np.ndarray, low: float, high: float, stride: int
) -> tuple[np.ndarray, np.ndarray] | None:
    """The edges and sample points of pixels that are whole cells; None if those are uneven."""
    size = abs(edges[-1] - edges[0]) / (len(edges) - 1)
    if not np.allclose(edges, np.linspace(edges[0], edges[-1], len(edges)), 0, 0.02 * size):
        return None
    stride = max(stride, math.ceil((high - low) / size / _MOST_PIXELS))
    start = edges[0] + size * math.floor((low - edges[0]) / size + 1e-6)
    pixels = start + size * stride * np.arange(math.ceil((high - start) / size / stride) + 1)
    return pixels, pixels[:-1] + size * (stride // 2 + 0.5)


def _evenly(low: float, high: float, count: float) -> tuple[np.ndarray, np.ndarray]:
    pixels = np.linspace(low, high, max(round(count), 1) + 1)
    return pixels, (pixels[1:] + pixels[:-1]) / 2


def raster_of(view: View, cells: int, most_cells: int) -> Raster:
    """Of a grid that has values in so many `cells`. It skips some if they are too many."""
    footprint, (west, south, east, north) = view.canvas.footprint, view.canvas.bounds
    across = down = None
    if footprint.is_regular:
        stride, (xs, ys) = max(math.ceil(math.sqrt(cells / most_cells)), 1), footprint.edges()
        across, down = _along_cells(xs, west, east, stride), _along_cells(ys, south, north, stride)
    if across is None or down is None:
        side = _PIXELS if cells <= most_cells else math.sqrt(most_cells)
        scale = side / max(view.width, view.height)
        across = _evenly(west, east, scale * view.width)
        down = _evenly(south, north, scale * view.height)
    corner, far_corner = view.placed([(across[0][0], down[0][-1]), (across[0][-1], down[0][0])])
    box = tuple(np.round([*corner, *(far_corner - corner)], 2).tolist())
    return Raster(_cells_under(footprint, across[1], down[1][::-1]), box)
