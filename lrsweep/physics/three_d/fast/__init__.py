"""The compressed operator in three dimensions: far pairs by FFT, and near ones directly."""
