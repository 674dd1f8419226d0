"""The physics in two dimensions: scattering from z = h(x)."""
