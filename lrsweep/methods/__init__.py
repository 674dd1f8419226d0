"""Iterations and eigen-analysis, written against the split-operator protocol alone."""
