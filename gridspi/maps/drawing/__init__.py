"""Layers and series on matplotlib's axes."""
