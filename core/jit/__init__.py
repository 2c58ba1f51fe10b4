"""Numba's options, and the primitives that kernels share."""
