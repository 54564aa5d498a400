"""How work is cut up, and how a node's storage is checked. These need no Ray."""

import random

import pytest
from vcd_cluster import batches
from vcd_cluster.errors import ClusterError
from vcd_cluster.steps import check_storage


def random_jobs():
    chance = random.Random(1)
    for _ in range(200):
        count, scale = chance.choice([1, 2, 40, 700]), chance.choice([0, 1e3, 1e9])
        yield [int(scale * chance.lognormvariate(0, 2)) for _ in range(count)], chance.randint(1, 9)


def test_balanced_batches_hold_each_file_once_and_differ_by_at_most_one_file():
    for sizes, slots in random_jobs():
        cut = batches.balanced(sizes, slots)
        assert all(cut)
        assert sorted(file for batch in cut for file in batch) == list(range(len(sizes)))
        loads = [sum(sizes[file] for file in batch) for batch in cut]
        assert loads == sorted(loads, reverse=True)
        for batch, load in zip(cut, loads, strict=True):
            assert load - min(sizes[file] for file in batch) <= loads[-1]


def test_consecutive_batches_keep_the_order_and_overshoot_by_at_most_one_file():
    for sizes, slots in random_jobs():
        cut = batches.consecutive(sizes, slots)
        assert [file for batch in cut for file in batch] == list(range(len(sizes)))
        share = sum(sizes) / batches.batch_count(sizes, slots)
        for batch in cut:
            assert 0 < len(batch) <= batches.BATCH_FILES
            assert sum(sizes[file] for file in batch[:-1]) <= share


@pytest.mark.parametrize(
    ("hours", "queries", "cores", "parts"),
    [(0, 1, 1, 1), (50, 1, 64, 1), (800, 1, 64, 8), (800, 500, 64, 1), (100_000, 500, 64, 100)],
)
def test_references_are_cut_only_for_memory_or_for_idle_cores(hours, queries, cores, parts):
    assert batches.part_count(hours, queries, cores) == parts


def test_storage_that_a_node_lacks_is_named(tmp_path):
    check_storage(tmp_path, [tmp_path], "node 7")
    with pytest.raises(ClusterError, match=r"node 7 does not see .*videos; mount it"):
        check_storage(tmp_path, [tmp_path / "videos"], "node 7")
