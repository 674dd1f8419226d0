"""Where cases run: Dask clusters, and the batch systems that bring them workers."""
