"""Figures and tables, made from datasets alone."""
