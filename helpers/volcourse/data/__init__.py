"""Rates and returns: what happens to the data before any model sees it."""
