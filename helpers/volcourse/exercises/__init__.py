"""Exercises that check themselves."""

from volcourse.exercises.checking import check, hint

__all__ = ["check", "hint"]
