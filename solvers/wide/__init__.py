"""Exact diagonal CCA on more variables than the dense search can hold."""
