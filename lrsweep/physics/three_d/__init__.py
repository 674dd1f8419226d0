"""The physics in three dimensions: acoustic scattering from z = h(x, y)."""
