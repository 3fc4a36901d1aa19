"""Formulations solved by mixed-integer back ends."""
