"""Comparisons of solvers."""
