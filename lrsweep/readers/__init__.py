"""Measured profiles, height maps and spectra, from files as instruments and spreadsheets save them.

A known format becomes Samples at once. Any other file becomes a Table, whose columns are given roles and units from
evidence. Either way, nothing is removed or replaced unless the file or the user says that it is missing.
"""
