"""Filter design (NumPy only) and the numba kernels that run the filters."""
