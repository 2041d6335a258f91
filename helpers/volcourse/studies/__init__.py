"""Experiments that fit a model many times."""
