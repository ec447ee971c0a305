"""Trends, and differences between periods."""
