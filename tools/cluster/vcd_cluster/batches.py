"""Cuts files into batches, and references into parts. Bytes stand for the work of decoding."""

import heapq
import math
from collections.abc import Sequence

# Files by their numbers in the plan.
Batch = tuple[int, ...]

# A core waits for at most one batch at the end, so this keeps the wait near 3% of the run.
BATCHES_PER_SLOT = 16
# A few minutes of decoding: the most that a dead node loses, beside one large file.
BATCH_BYTES = 1 << 30
# Keeps a batch's messages small.
BATCH_FILES = 500

# Searched exactly, a part of this many hours takes about 1.6 GB of a task's memory.
MOST_PART_HOURS = 1000
# Each part repeats the work on the query itself, which below this size is most of a search.
LEAST_PART_HOURS = 100


def balanced(sizes: Sequence[int], slots: int) -> list[Batch]:
    """Batches of about equal size, largest first so that no long one starts last."""
    count = batch_count(sizes, slots)
    members: list[list[int]] = [[] for _ in range(count)]
    loads = [(0, 0, place) for place in range(count)]
    for file in sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True):
        load, files, place = loads[0]
        members[place].append(file)
        heapq.heapreplace(loads, (load + sizes[file], files + 1, place))
    return [tuple(members[place]) for _, _, place in sorted(loads, reverse=True)]


def consecutive(sizes: Sequence[int], slots: int) -> list[Batch]:
    """Batches of about equal size in the files' order, so that results can be printed early."""
    count = batch_count(sizes, slots)
    batches: list[list[int]] = []
    load, total = 0, sum(sizes)
    for file, size in enumerate(sizes):
        if not batches or (load + size / 2) * count > total or len(batches[-1]) == BATCH_FILES:
            batches.append([])
            load = 0
        batches[-1].append(file)
        load += size
    return [tuple(batch) for batch in batches]


def batch_count(sizes: Sequence[int], slots: int) -> int:
    needed = max(sum(sizes) / BATCH_BYTES, len(sizes) / BATCH_FILES, slots * BATCHES_PER_SLOT)
    return min(math.ceil(needed), len(sizes))


def part_count(hours: float, queries: int, cores: int) -> int:
    """As few parts as fit in memory; more only to use the cores that few queries leave idle."""
    for_idle_cores = min(cores // queries, int(hours / LEAST_PART_HOURS))
    return max(math.ceil(hours / MOST_PART_HOURS), for_idle_cores, 1)
