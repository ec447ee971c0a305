"""Maps and charts. Each returns a matplotlib figure, and draws on `ax` if it is given one."""

from .maps.user_charts import annual, areas, band, band_widths, bars, compare, heatmap, scales
from .maps.user_maps import index_map, value_map

__all__ = [
    "annual",
    "areas",
    "band",
    "band_widths",
    "bars",
    "compare",
    "heatmap",
    "index_map",
    "scales",
    "value_map",
]
