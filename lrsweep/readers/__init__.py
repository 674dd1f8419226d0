"""Measured profiles, from files as instruments and spreadsheets save them."""
