"""Means, variances and error distributions, and the estimation that joins them."""
