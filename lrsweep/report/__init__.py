"""Figures and tables, made from datasets alone."""

FIGURE_NAMES = ("divergence", "spectral_radius", "terms_to_tolerance", "regime", "methods")
