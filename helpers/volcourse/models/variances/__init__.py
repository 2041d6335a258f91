"""Models of the conditional variance, one file per family."""
