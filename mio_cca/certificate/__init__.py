"""The checker of certificates. It imports nothing from the rest of the package."""
