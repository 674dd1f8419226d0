"""Approximate models of the incoherent cross-section, one a file."""
