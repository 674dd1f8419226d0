"""What is kept on disk: journals, surfaces, and the Zarr store in each of its formats."""
