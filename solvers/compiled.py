"""What solvers need to compile their kernels."""

from mio_cca.stats.compiled import announcing_compilation, kernel

__all__ = ["announcing_compilation", "kernel"]
