"""Analyses of one surface, as labelled datasets."""
