from mio_cca.solvers.interface import Solver


def mip_solvers() -> list[Solver]:
    return []
