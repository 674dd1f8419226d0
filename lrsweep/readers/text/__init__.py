"""Splitting a text file into metadata, a heading and data."""
