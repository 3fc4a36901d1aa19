"""The compiled depth-first search at one threshold t.

A node has forced variables L, free variables F and the room left in each view. It keeps S, the
Schur complement of M_L on F, where M is tB - A with its diagonal lowered by a rounding margin.
L with some of F beats t only if S is not positive definite on them.

The search is a state machine over the arrays of `Stack`, so that it can return to Python every
few milliseconds and go on where it was. Free variables keep their order, so those of the first
view, on which the search prefers to branch, always come first.
"""

from typing import NamedTuple

import numpy as np

from mio_cca.solvers.compiled import kernel

FINISHED, PAUSED, VIOLATED = range(3)
# Columns of Stack.level.
FREE, FREE_FIRST, ROOM_FIRST, ROOM_SECOND, CHILDREN, TAKEN, OFFSET, MISSES, RULE = range(9)
# Entries of Stack.state. ENTERING: the node at DEPTH has yet to be examined.
DEPTH, ENTERING, NODES, WORK, CULPRIT, PARTNER, THIRD, HALT, LOGGED, DOMINATED = range(10)
DEFINITE, DOMINANT, TRIPLES = range(3)  # The rules, numbered as in a certificate.
NODE_OVERHEAD = 1_500  # The fixed cost of a node, in the multiplications that WORK counts.
DOMINANCE_PATIENCE = 64  # After so many misses at a level, try the rule only once in as many.
PANEL, WORTH_FOLDING = 64, 128  # With so many undecided, columns are applied in blocks, by BLAS.
STRONG = 0.23  # Three variables are dominant unless two have a squared correlation above 1/4.
ROW_SUM_LIMIT = 1 - 2.0**-40


class Stack(NamedTuple):
    """The path from the root to the current node, with one row or matrix per level."""

    schur: np.ndarray  # S of each level, row by row, from level[depth, OFFSET].
    level: np.ndarray
    variable: np.ndarray  # The pencil's index of each free variable.
    child: np.ndarray  # The positions in F to branch on, in order.
    state: np.ndarray
    log: np.ndarray  # Takes a certificate's row for each node, unless it is empty.
    factor: np.ndarray  # From here on, scratch space.
    folded: np.ndarray
    real: np.ndarray
    whole: np.ndarray


@kernel
def search(stack: Stack, extra_margin: float, node_stop: int, work_stop: int) -> int:
    """Go on until the tree is FINISHED, a budget is spent, or a support may beat t.

    After VIOLATED the suspect is L with the positions CULPRIT, PARTNER and THIRD (or -1), and
    the next call examines the same node again.
    """
    state, level = stack.state, stack.level
    while state[DEPTH] >= 0:
        depth = state[DEPTH]
        if state[ENTERING]:
            if state[NODES] >= node_stop or state[WORK] >= work_stop or state[HALT]:
                return PAUSED
            if not examine(stack, depth, extra_margin):
                return VIOLATED
            if state[HALT]:
                return PAUSED
            state[NODES] += 1
            state[ENTERING] = 0
            if len(stack.log):
                row = stack.log[state[LOGGED]]
                row[0], row[1], row[2] = depth, 0, level[depth, RULE]
                if depth:
                    taken = stack.child[depth - 1, level[depth - 1, TAKEN] - 1]
                    row[1] = stack.variable[depth - 1, taken]
                state[LOGGED] += 1
        if level[depth, TAKEN] == level[depth, CHILDREN]:
            state[DEPTH] -= 1
        else:
            level[depth, TAKEN] += 1
            descend(stack, depth)
            state[DEPTH] += 1
            state[ENTERING] = 1
    return FINISHED


@kernel
def examine(stack: Stack, depth: int, extra_margin: float) -> bool:
    """Settle a node or list its children. Return False if it holds a suspect support."""
    level, state = stack.level[depth], stack.state
    n, room = level[FREE], level[ROOM_FIRST] + level[ROOM_SECOND]
    S = stack.schur[level[OFFSET] : level[OFFSET] + n * n]
    diagonal = stack.real[0]
    level[CHILDREN] = level[TAKEN] = 0
    level[RULE], state[THIRD] = DOMINANT, -1
    state[WORK] += NODE_OVERHEAD + 3 * n * n
    for i in range(n):
        diagonal[i] = S[i * n + i]
        if not diagonal[i] > 0:
            state[CULPRIT], state[PARTNER] = i, -1
            return False
    if room < 2:
        return True
    if room == 2:
        across = level[ROOM_FIRST] == 1
        return _minors_hold(S, n, level[FREE_FIRST] if across else -1, diagonal, state)
    if room == 3:
        strong = _count_strong(S, n, diagonal)
        if 5 * strong <= n * n + 100:
            level[RULE] = TRIPLES
            state[WORK] += strong * (n + 30)
            split = level[FREE_FIRST] if level[ROOM_FIRST] else 0
            return _triples_hold(S, n, split, level[ROOM_FIRST], diagonal, state)
    worth_trying = level[MISSES] < DOMINANCE_PATIENCE or level[MISSES] % DOMINANCE_PATIENCE == 0
    if worth_trying and _is_dominant(S, n, room, diagonal, stack.real[1], stack.real[2]):
        level[MISSES] = -100 * DOMINANCE_PATIENCE
        state[DOMINATED] = 1
        return True
    level[RULE] = DEFINITE
    level[MISSES] += 1
    late = level[FREE_FIRST] if level[ROOM_FIRST] and level[ROOM_SECOND] else 0
    level[CHILDREN] = _set_aside(S, n, late, extra_margin, stack, stack.child[depth])
    return True


@kernel
def _minors_hold(
    S: np.ndarray, n: int, split: int, diagonal: np.ndarray, state: np.ndarray
) -> bool:
    """Test the 2 x 2 minors in the upper triangle: across `split`, or all if that is -1."""
    for i in range(n if split < 0 else split):
        start = i + 1 if split < 0 else split
        row, others, own = S[i * n + start : (i + 1) * n], diagonal[start:n], diagonal[i]
        holds = True
        for j in range(n - start):
            holds &= row[j] * row[j] < own * others[j]
        if not holds:
            worst = 0
            for j in range(n - start):
                if not row[j] * row[j] * others[worst] <= row[worst] * row[worst] * others[j]:
                    worst = j
            state[CULPRIT], state[PARTNER] = i, start + worst
            return False
    return True


@kernel
def _count_strong(S: np.ndarray, n: int, diagonal: np.ndarray) -> int:
    count = 0
    for i in range(n):
        row, others, own = S[i * n + i + 1 : (i + 1) * n], diagonal[i + 1 :], STRONG * diagonal[i]
        for j in range(n - i - 1):
            count += not row[j] * row[j] < own * others[j]
    return count


@kernel
def _triples_hold(
    S: np.ndarray, n: int, split: int, room_first: int, diagonal: np.ndarray, state: np.ndarray
) -> bool:
    """With room for three, test each strong pair with every variable that may join it."""
    for i in range(n if room_first != 2 else split):
        own, first = diagonal[i], S[i * n : (i + 1) * n]
        inverse, diagonal[i] = 1 / own, np.inf  # Infinity passes the test, so i is no third.
        for j in range(max(i + 1, split if room_first == 1 else 0), n):
            other = diagonal[j]
            if first[j] * first[j] < STRONG * own * other:
                continue
            weight = first[j] * inverse
            pivot = other - weight * first[j]
            left = room_first - (i < split) - (j < split)
            low, high = (0, split) if left else (split, n)
            one, two, rest = first[low:high], S[j * n + low : j * n + high], diagonal[low:high]
            holds, diagonal[j] = pivot > 0, np.inf
            for m in range(high - low):
                entry = two[m] - weight * one[m]
                holds &= entry * entry < pivot * (rest[m] - inverse * one[m] * one[m])
            if not holds:
                state[CULPRIT], state[PARTNER], least = i, j, np.inf
                for m in range(high - low if pivot > 0 else 0):
                    entry = two[m] - weight * one[m]
                    slack = pivot * (rest[m] - inverse * one[m] * one[m]) - entry * entry
                    if slack < least:
                        state[THIRD], least = low + m, slack
                return False
            diagonal[j] = other
        diagonal[i] = own
    return True


@kernel
def _is_dominant(
    S: np.ndarray, n: int, room: int, diagonal: np.ndarray, scale: np.ndarray, largest: np.ndarray
) -> bool:
    """With S scaled to a unit diagonal, do each row's room - 1 largest entries sum below 1?

    Then every submatrix that fits the room is diagonally dominant, and so definite.
    """
    count = min(room, n) - 1
    if count < 1:
        return True
    for i in range(n):
        scale[i] = 1 / np.sqrt(diagonal[i])
    for i in range(n):
        row, limit, total = S[i * n : (i + 1) * n], ROW_SUM_LIMIT / scale[i], 0.0
        for place in range(count):
            largest[place] = 0.0  # Kept in ascending order.
        for j in range(n):
            entry = abs(row[j]) * scale[j]
            if j != i and not entry <= largest[0]:
                total += entry - largest[0]
                if not total < limit:
                    return False
                place = 1
                while place < count and largest[place] < entry:
                    largest[place - 1] = largest[place]
                    place += 1
                largest[place - 1] = entry
    return True


@kernel
def _set_aside(
    S: np.ndarray, n: int, late: int, extra_margin: float, stack: Stack, aside: np.ndarray
) -> int:
    """Grow a definite subset of S by pivoted Cholesky; list the rest in `aside` and count it.

    The pivot is always the one that has shrunk least, but the first `late` positions wait for
    all the others. Invariant: columns [0, active) of the factor and entries [0, active) of the
    vectors belong to the undecided variables, so that every inner loop is contiguous.
    """
    factor, state = stack.factor, stack.state
    pivot, weight, bonus, position = stack.real[0], stack.real[1], stack.real[2], stack.whole[0]
    multiplier, place = stack.real[3], stack.whole[1]  # `place` indexes S, which folding replaces.
    for i in range(n):
        weight[i] = 1 / pivot[i]
        pivot[i] -= extra_margin
        bonus[i] = 0.0 if i < late else 2.0
        position[i] = place[i] = i
    active, rank, count, order, folds = n, 0, 0, n, 0
    while not state[HALT]:
        best, best_score, i = -1, -1.0, 0
        while i < active:
            if pivot[i] > 0:
                score = pivot[i] * weight[i] + bonus[i]
                if score > best_score:
                    best, best_score = i, score
                i += 1
                continue
            aside[count] = position[i]
            count += 1
            active -= 1
            pivot[i], weight[i], bonus[i] = pivot[active], weight[active], bonus[active]
            position[i], place[i] = position[active], place[active]
            for r in range(rank):
                factor[r * n + i] = factor[r * n + active]
        if active <= 1:
            break
        if rank == PANEL and active >= WORTH_FOLDING:
            S = _fold(S, order, factor, n, place[:active], stack.folded[folds % 2])
            order, rank, folds = active, 0, folds + 1
            state[WORK] += PANEL * active * active // 5
        own, scale = np.int64(place[best]), 1 / np.sqrt(pivot[best])
        source = S[own * order : (own + 1) * order]
        if folds:  # Only the lower triangle is there, so complete this row.
            for i in range(own + 1, order):
                source[i] = S[i * order + own]
        active -= 1
        pivot[best], weight[best], bonus[best] = pivot[active], weight[active], bonus[active]
        position[best], place[best] = position[active], place[active]
        for r in range(rank):
            multiplier[r] = factor[r * n + best]
            factor[r * n + best] = factor[r * n + active]
        column = factor[rank * n : rank * n + active]
        for i in range(active):
            column[i] = source[place[i]]
        for r in range(0, rank - 3, 4):
            a, b, c, d = multiplier[r], multiplier[r + 1], multiplier[r + 2], multiplier[r + 3]
            first, second = factor[r * n :], factor[(r + 1) * n :]
            third, fourth = factor[(r + 2) * n :], factor[(r + 3) * n :]
            for i in range(active):
                column[i] -= a * first[i] + b * second[i] + c * third[i] + d * fourth[i]
        for r in range(rank - rank % 4, rank):
            a, first = multiplier[r], factor[r * n :]
            for i in range(active):
                column[i] -= a * first[i]
        for i in range(active):
            column[i] *= scale
            pivot[i] -= column[i] * column[i]
        rank += 1
        state[WORK] += (active + 16) * (rank + 16)
    return count


@kernel
def _fold(
    S: np.ndarray, order: int, factor: np.ndarray, n: int, place: np.ndarray, space: np.ndarray
) -> np.ndarray:
    """Return, in `space`, the lower triangle of S on `place` less the factor's PANEL columns.

    Reads only the lower triangle of S, and renumbers `place`.
    """
    m = len(place)
    panel = np.empty((m, PANEL))
    for j in range(m):
        for r in range(PANEL):
            panel[j, r] = factor[r * n + j]
    folded, product = space[: m * m], np.empty(PANEL * m)
    for start in range(0, m, PANEL):
        stop = min(m, start + PANEL)
        block = product[: (stop - start) * stop].reshape(stop - start, stop)
        np.dot(panel[start:stop], panel[:stop].T, block)
        for i in range(start, stop):
            row, update, own = folded[i * m :], block[i - start], np.int64(place[i])
            for j in range(i + 1):
                other = np.int64(place[j])
                row[j] = S[max(own, other) * order + min(own, other)] - update[j]
    for i in range(m):
        place[i] = i
    return folded


@kernel
def descend(stack: Stack, depth: int) -> None:
    """Write the level below for the last child taken: force it and exclude its elder siblings."""
    here, below = stack.level[depth], stack.level[depth + 1]
    n, forced = here[FREE], stack.child[depth, here[TAKEN] - 1]
    S = stack.schur[here[OFFSET] : here[OFFSET] + n * n]
    in_first = forced < here[FREE_FIRST]
    below[ROOM_FIRST] = here[ROOM_FIRST] - in_first
    below[ROOM_SECOND] = here[ROOM_SECOND] - (not in_first)
    kept, gone, coupling = stack.whole[0], stack.whole[1], stack.real[0]
    for i in range(n):
        gone[i] = 0
    for sibling in range(here[TAKEN]):
        gone[stack.child[depth, sibling]] = 1
    scale = 1 / np.sqrt(S[forced * n + forced])
    m = m_first = 0
    start = 0 if below[ROOM_FIRST] else here[FREE_FIRST]
    for i in range(start, n if below[ROOM_SECOND] else here[FREE_FIRST]):
        if not gone[i]:
            kept[m], coupling[m] = i, S[forced * n + i] * scale
            stack.variable[depth + 1, m] = stack.variable[depth, i]
            m_first += i < here[FREE_FIRST]
            m += 1
    below[FREE], below[FREE_FIRST] = m, m_first
    target = stack.schur[below[OFFSET] : below[OFFSET] + m * m]
    is_leaf = below[ROOM_FIRST] + below[ROOM_SECOND] == 2
    for i in range(m):
        source, own = S[kept[i] * n : (kept[i] + 1) * n], coupling[i]
        start = 0
        if is_leaf:  # It reads only the diagonal and its feasible minors.
            target[i * m + i] = source[kept[i]] - own * own
            start = i + 1 if below[ROOM_FIRST] != 1 else m_first if i < m_first else m
        row, columns, others = target[i * m + start : (i + 1) * m], kept[start:m], coupling[start:m]
        for j in range(m - start):
            row[j] = source[columns[j]] - own * others[j]
