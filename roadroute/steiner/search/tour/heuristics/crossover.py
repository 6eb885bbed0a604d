"""Edge assembly crossover for directed tours (Nagata and Soler, 2012). Tours are successor arrays."""

import numpy as np

from roadroute.arrays import Floats, Ints
from roadroute.steiner.jit.compiled import kernel

CHILDREN = 20


@kernel
def _join_subtours(
    cost: Floats, near: Ints, after: Ints, before: Ints, moved: Ints, count: int, work: Ints
) -> int:
    """Join the smallest subtour to another until one is left. Returns how many nodes ``moved`` now lists."""
    size = len(after)
    label, sizes, roots = work[0], work[1], work[2]
    for node in range(size):
        label[node] = -1
    subtours = 0
    for k in range(count):
        node = moved[k]
        if label[node] < 0:
            sizes[subtours], roots[subtours] = 0, node
            while label[node] < 0:
                label[node] = subtours
                sizes[subtours] += 1
                node = after[node]
            subtours += 1
    for _ in range(subtours - 1):
        small = 0
        for k in range(subtours):
            if sizes[k] < sizes[small]:
                small = k
        best, tail, head = np.inf, -1, -1
        a = roots[small]
        for _ in range(sizes[small]):
            for b in near[a]:
                if label[b] != small:
                    extra = cost[a, b] + cost[before[b], after[a]] - cost[a, after[a]] - cost[before[b], b]
                    if extra < best:
                        best, tail, head = extra, a, b
            a = after[a]
        if tail < 0:  # a cluster with no candidate outside itself
            for b in range(size):
                if label[b] != small:
                    extra = cost[a, b] + cost[before[b], after[a]] - cost[before[b], b]
                    if extra < best:
                        best, tail, head = extra, a, b
        for _ in range(sizes[small]):
            label[a] = label[head]
            a = after[a]
        sizes[label[head]] += sizes[small]
        sizes[small] = size + 1
        other, freed = before[head], after[tail]
        after[tail], before[head], after[other], before[freed] = head, tail, freed, other
        moved[count], moved[count + 1] = tail, other
        count += 2
    return count


@kernel
def breed(
    cost: Floats, near: Ints, tours: Ints, pairs: Ints, uses: Ints, entropy: Floats, noise: float, seed: int
) -> float:
    """Replace the first parent of each pair by the child that gains most for the diversity it costs.

    ``uses`` counts the tours that hold each arc, and ``entropy[k]`` is the worth of an arc held by k.
    Returns the total gain.
    """
    np.random.seed(seed)
    size = tours.shape[1]
    after, before, donor_before = np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.int32)
    seen, starts, chosen = np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.int32)
    moved, work = np.empty(3 * size, np.int32), np.empty((3, size), np.int32)
    total = 0.0
    for pair in range(len(pairs)):
        parent, donor = tours[pairs[pair, 0]], tours[pairs[pair, 1]]
        for node in range(size):
            after[node], before[parent[node]], donor_before[donor[node]] = parent[node], node, node
            seen[node] = parent[node] == donor[node]
        cycles = 0  # that alternate between the parent's arcs and the donor's
        for start in range(size):
            if not seen[start]:
                starts[cycles], node = start, start
                cycles += 1
                while not seen[node]:
                    seen[node] = 1
                    node = donor_before[parent[node]]
        best_score, best_gain = 0.0, 0.0
        for child in range(min(cycles, CHILDREN)):
            pick = np.random.randint(child, cycles)
            node, starts[pick] = starts[pick], starts[child]
            count = 0
            while after[node] != donor[node]:
                after[node], before[donor[node]], moved[count] = donor[node], node, node
                count += 1
                node = donor_before[parent[node]]
            count = _join_subtours(cost, near, after, before, moved, count, work)
            gain, loss = 0.0, 0.0
            for k in range(count):
                seen[moved[k]] = 0
            for k in range(count):
                node = moved[k]
                old, new = parent[node], after[node]
                if old != new and not seen[node]:
                    seen[node] = 1
                    gain += cost[node, old] - cost[node, new]
                    loss += entropy[uses[node, old]] - entropy[uses[node, old] - 1]
                    loss += entropy[uses[node, new]] - entropy[uses[node, new] + 1]
            if gain > noise and gain / max(loss, 1e-9) > best_score:
                best_score, best_gain = gain / max(loss, 1e-9), gain
                for node in range(size):
                    chosen[node] = after[node]
            for k in range(count):
                node = moved[k]
                after[node], before[parent[node]] = parent[node], node
        if best_gain > 0:
            total += best_gain
            for node in range(size):
                if parent[node] != chosen[node]:
                    uses[node, parent[node]] -= 1
                    uses[node, chosen[node]] += 1
                    parent[node] = chosen[node]
    return total
