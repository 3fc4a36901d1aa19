"""The open nodes of a tree, and the rules that choose the next."""

import heapq
from collections import OrderedDict

from mio_cca.solvers.published.node import Node


class Frontier:
    def __init__(self) -> None:
        self.nodes: OrderedDict[int, Node] = OrderedDict()
        self._heap: list[tuple[float, int]] = []  # It may still list nodes that have left.

    def add(self, node: Node) -> None:
        self.nodes[node.number] = node
        heapq.heappush(self._heap, (-node.upper, node.number))

    def remove(self, node: Node) -> None:
        del self.nodes[node.number]
        if len(self._heap) > 2 * len(self.nodes) + 64:
            self._heap = sorted((-other.upper, other.number) for other in self.nodes.values())

    def oldest(self) -> Node:
        return next(iter(self.nodes.values()))

    def newest(self) -> Node:
        return next(reversed(self.nodes.values()))

    def highest(self) -> Node:
        """Return the node with the largest upper bound, the oldest of ties."""
        while self._heap[0][1] not in self.nodes:
            heapq.heappop(self._heap)
        return self.nodes[self._heap[0][1]]
