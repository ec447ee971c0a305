"""Fitting distributions, scoring totals under them, and testing and resampling the fits."""
