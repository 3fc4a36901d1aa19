"""The solver interface, its registry and every built-in solver."""
