"""Maps and charts. Each returns a matplotlib figure, and draws on `ax` if it is given one."""

from .maps.method_charts import deficits, detection, fits, floods, frequencies, kendall, seasonality
from .maps.user_charts import annual, areas, band, band_widths, bars, compare, heatmap, scales
from .maps.user_maps import index_map, value_map

__all__ = [
    "annual",
    "areas",
    "band",
    "band_widths",
    "bars",
    "compare",
    "deficits",
    "detection",
    "fits",
    "floods",
    "frequencies",
    "heatmap",
    "index_map",
    "kendall",
    "scales",
    "seasonality",
    "value_map",
]
