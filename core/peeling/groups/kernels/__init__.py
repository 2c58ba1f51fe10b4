"""Inner loops: serial numba, with arrays in and out."""
