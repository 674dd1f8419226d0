"""Eigenvalues of the iterations, and what they say about the series."""
