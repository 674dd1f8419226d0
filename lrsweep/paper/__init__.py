"""`lrsweep paper`: the figures of arXiv:2508.12342 redrawn, and its claims tested."""
