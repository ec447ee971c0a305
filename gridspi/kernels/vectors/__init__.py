"""What kernels are written in: vectors of cells, tiles of them, sorts and special functions."""
