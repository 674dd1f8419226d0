"""Roughness spectra W(K), two-sided: the variance of height is the integral of W over all K."""
