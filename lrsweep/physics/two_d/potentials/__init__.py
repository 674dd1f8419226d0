"""Any sum of layer potentials, in one or two media, on open or closed curves, to high order."""
