"""The problem, the one support evaluator and the result."""
