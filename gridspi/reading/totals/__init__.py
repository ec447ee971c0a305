"""From stored values to each period's total or mean, a piece at a time."""
