"""Distributions of the errors z, each with mean zero and variance one."""
