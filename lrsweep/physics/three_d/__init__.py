"""The physics in three dimensions: sound and electromagnetic waves scattered from z = h(x, y)."""
