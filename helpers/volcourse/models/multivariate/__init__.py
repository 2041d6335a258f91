"""Several currencies at once: a univariate model for each, joined by their correlations."""
