"""Estimators for scikit-learn. Importing any module of this package imports scikit-learn."""
