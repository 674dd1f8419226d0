"""Measured profiles, height maps and spectra, from files as instruments and spreadsheets save them.

A file becomes a Table. Its columns are given roles and units from evidence, and the result is cleaned and checked.
"""
