"""The compiled search. Nothing here allocates memory or holds the interpreter's lock."""
