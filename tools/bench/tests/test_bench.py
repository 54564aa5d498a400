"""The benchmark's own measuring and checking."""

import sys
from pathlib import Path

import pytest

from bench import copies
from bench.cache import Cache
from bench.figure import Figure
from bench.process import BenchError, Cost, interleave, measure, side_by_side

HEADER = "query_id,ref_id,query_start,query_end,ref_start,ref_end"


def test_reports_are_sorted_into_found_false_and_own_source():
    truth = copies.read([HEADER, "q,a,0,10,20,30", "q,b,10,20,0,10"])
    reports = [
        "in/q.mp4,/refs/a.mp4,1,10,21,30",
        "in/q.mp4,/refs/b.mp4,10,20,6,16",
        "in/q.mp4,/refs/c.mp4,0,10,0,10",
        "in/q.mp4,/grown/distractors/a/0000007,0,10,0,10",
        "in/q.mp4,/grown/distractors/c/0000008,0,10,0,10",
    ]
    score = copies.score(copies.read([HEADER, *reports]), truth)
    assert score == copies.Score(found=1, copies=2, false_alarms=2, own_source=1)


def test_an_entry_that_failed_half_way_is_made_again_and_then_kept(tmp_path: Path):
    def fail(path: Path) -> None:
        path.mkdir()
        raise BenchError("half way")

    cache = Cache(tmp_path)
    with pytest.raises(BenchError):
        cache.entry("data", fail)
    cache.entry("data", lambda path: path.write_text("whole"))
    assert cache.entry("data", fail).read_text() == "whole"


def test_contenders_take_turns_and_get_their_medians():
    seconds = iter([1, 10, 9, 30, 2, 20])
    costs = interleave(3, lambda: Cost(next(seconds)), lambda: Cost(next(seconds)))
    assert [cost.seconds for cost in costs] == [2, 20]


def test_processes_side_by_side_add_their_throughputs():
    assert side_by_side(2, lambda job: Cost([3, 6][job])).seconds == pytest.approx(2)


def test_a_failing_program_is_an_error_with_its_words():
    with pytest.raises(BenchError, match="no such index"):
        measure([sys.executable, "-c", "raise SystemExit('no such index')"])


def test_a_ratio_is_judged_by_its_target():
    assert str(Figure("index", 3, 2, "s", most=1)).endswith("1.5  at most 1: MISSED")
    assert str(Figure("search", 30, 2, "ns", least=10)).endswith("15  at least 10: met")
