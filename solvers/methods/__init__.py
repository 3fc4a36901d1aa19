"""Published sparse CCA methods on plain arrays. Each serves a solver and an estimator."""
