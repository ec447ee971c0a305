"""Maps and charts. Each returns a matplotlib figure, and draws on `ax` if it is given one."""

from .maps.plots.array_maps import index_map, value_map
from .maps.plots.method_charts import (
    deficits,
    detection,
    fits,
    floods,
    frequencies,
    kendall,
    seasonality,
)
from .maps.plots.series_charts import (
    annual,
    areas,
    band,
    band_widths,
    bars,
    compare,
    heatmap,
    scales,
)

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
