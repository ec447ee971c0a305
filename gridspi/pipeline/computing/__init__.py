"""A plan cut into tiles, and computed on dask."""
