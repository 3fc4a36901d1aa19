"""The optimisation models, one file each. They are built here and never solved."""
