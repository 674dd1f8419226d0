"""One integral equation a file."""
