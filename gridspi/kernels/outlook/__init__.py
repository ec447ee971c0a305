"""Outlooks: ensembles of the coming months, as an index, and their skill."""
