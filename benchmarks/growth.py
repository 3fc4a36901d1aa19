"""How the time of eigen-bnb grows with the variables and with k, on one thread.

    python benchmarks/growth.py [--time-limit S]

A row ends at its first run that reaches the limit.
"""

import argparse

from common import noise, print_header, print_row, seconds_or_gap

import mio_cca as mc

KS = (2, 3, 4, 5, 7, 10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=20)
    time_limit = parser.parse_args().time_limit
    print_header("data", "variables", *(f"k = {k}" for k in KS))
    for name, signal, sizes in [
        ("noise", 0, (20, 40, 80, 160, 320)),
        ("signal", 1, (80, 160, 320)),
    ]:
        for size in sizes:
            results: list[mc.Result] = []
            for k in KS:
                results.append(mc.solve(noise(size, k, signal), time_limit=time_limit))
                if results[-1].status != "optimal":
                    break
            cells = [*map(seconds_or_gap, results), *[""] * (len(KS) - len(results))]
            print_row([name, f"{size} + {size}", *cells])


if __name__ == "__main__":
    main()
