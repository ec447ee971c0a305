"""Labelled functions over the kernels, and one record for each index."""
