"""`mio-cca solvers`."""

from mio_cca.cli.command import AsJson, print_json


def solvers(as_json: AsJson = False) -> None:
    """List the solvers, and the problems that each takes."""
    from mio_cca.report.listings import show_solvers
    from mio_cca.report.screen import Screen
    from mio_cca.solvers.registry import all_solvers

    rows = []
    for solver in all_solvers():
        install = solver.missing()
        rows.append(
            {
                "name": solver.name,
                "summary": solver.summary,
                "exact": solver.exact,
                "gives_bound": solver.gives_bound,
                "kinds": sorted(map(str, solver.kinds)),
                "installed": install is None,
                "install": install,
            }
        )
    if as_json:
        print_json(rows)
    else:
        show_solvers(rows, Screen())
