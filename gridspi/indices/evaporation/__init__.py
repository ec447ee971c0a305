"""Potential evapotranspiration, by each method."""
