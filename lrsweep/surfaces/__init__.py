"""Surfaces: spectra, random ensembles and sampled profiles."""
