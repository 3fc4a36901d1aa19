"""How eigen-bnb scales: measured on two threads, and simulated on a cluster.

    python benchmarks/parallel.py [threads] [cluster]

The simulation hands out one real tree as the driver would, and takes each task's recorded work as
its duration. Exits with 1 if two threads gain less than 1.7 times on a solve of over 5 s.
"""

import heapq
import math
import statistics
import sys
from types import SimpleNamespace

from common import label, load, noise, print_header, print_row

import mio_cca as mc
from mio_cca.solvers.tree.crew import task_work
from mio_cca.solvers.tree.frontier import Frontier
from mio_cca.solvers.tree.pools import Cluster
from mio_cca.solvers.tree.tree import Matrices, Task, Tree

REPEATS, TARGET, LONG = 3, 1.7, 5.0
WORK_A_SECOND = 2.5e9
ROUND_TRIP, DISPATCH = 0.02, 0.001  # Seconds: a task's travel, and the driver's time for it.


def threads() -> bool:
    print_header("instance", "one thread", "two threads", "ratio")
    problems = {
        label(name, k): load(name, k) for name, k in [("nutrimouse", (5, 5)), ("scca_gas", (5, 5))]
    }
    missed = False
    for name, problem in (problems | {"noise (5, 5), 45 + 45": noise(45, 5)}).items():
        pairs = [[mc.solve(problem, threads=n).seconds for n in (1, 2)] for _ in range(REPEATS)]
        one, two = map(statistics.median, zip(*pairs, strict=True))
        missed |= one > LONG and one / two < TARGET
        print_row([name, f"{one:.3g} s", f"{two:.3g} s", f"{one / two:.2f}"])
    return missed


def simulated(tree: Tree, t: float, workers: int, rate: float) -> float:
    """Return the seconds that a tree takes if a worker does `rate` a second."""
    unit = rate / WORK_A_SECOND
    pool = SimpleNamespace(shortest=Cluster.shortest * unit, longest=Cluster.longest * unit)
    slots, frontier, now = workers + (workers + 1) // 2, Frontier(tree.view, t), 0.0
    free_at, under_way = [0.0] * workers, []
    while not frontier.finished:
        if frontier.waiting and len(under_way) < slots:
            task = frontier.take(task_work(pool, slots, frontier.work), math.inf, reserve=slots)
            outcome, now = tree.explore(task), now + DISPATCH
            end = max(heapq.heappop(free_at), now + ROUND_TRIP / 2) + outcome.work / rate
            heapq.heappush(free_at, end)
            heapq.heappush(under_way, (end + ROUND_TRIP / 2, id(task), task, outcome))
        else:
            arrival, _, task, outcome = heapq.heappop(under_way)
            now = max(now, arrival)
            frontier.absorb(task, outcome)
    return now


def cluster() -> bool:
    print_header("tree", "on one worker", "64 workers", "1,024 workers")
    for name, k in [("yearmsd", (10, 10)), ("scca_gas", (5, 5))]:
        problem = load(name, k)
        result = mc.solve(problem, threads=2)
        tree = Tree(Matrices.of(problem._pencil), "xy".index(result.details["branched_on"]))
        work = tree.explore(Task(tree.view, result.bound, ())).work
        for seconds in (work / WORK_A_SECOND, 3600, 86_400):
            cells = []
            for workers in (64, 1024):
                taken = simulated(tree, result.bound, workers, work / seconds)
                cells.append(f"{seconds / taken / workers:.0%}")
            print_row([label(name, k), f"{seconds:,.0f} s", *cells])
    return False


if __name__ == "__main__":
    parts = {"threads": threads, "cluster": cluster}
    sys.exit(sum(parts[name]() for name in sys.argv[1:] or parts))
