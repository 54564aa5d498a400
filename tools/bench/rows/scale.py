"""How cost and accuracy change with size. The long runs among these are made only once."""

from functools import partial
from itertools import islice
from pathlib import Path

from bench import copies
from bench.figure import Figure
from bench.footage import QUERY_SECONDS
from bench.process import Cost, forget, interleave, require
from bench.workbench import PREPARED, Figures, Workbench

LOOPS_IN_THREE_HOURS = 3 * 3600 // QUERY_SECONDS
STILL_MINUTES = (5, 20)
TWINS = (500, 2000)
# Four times the input takes 4 times as long if the cost is linear, and 16 if it is quadratic.
NOT_QUADRATIC = 6
MOST_LOST_SHARE = 0.02
MOST_MEMORY = Cost(0, peak_bytes=500 * 2**20)


def long_videos(bench: Workbench) -> Figures:
    """Peak memory for a 3-hour reference or query, against a 10-minute one."""
    long, short = (bench.footage.small_query(times) for times in (LOOPS_IN_THREE_HOURS, 1))
    db = bench.indexes.references()
    yield PREPARED
    yield Figure.of_memory("vcd index, 3 h / 10 min", bench.index(long), bench.index(short), 1.5)
    costs = bench.detect(long, db), bench.detect(short, db)
    yield Figure.of_memory("vcd detect, 3 h / 10 min", *costs, most=1.5)


def growth(bench: Workbench) -> Figures:
    """A 1-minute query with 10 and 1,000 synthetic hours indexed, also with a cold page cache."""
    yield from _growth(bench, 1000, most=1.3)


def archive(bench: Workbench) -> Figures:
    """The same, and the copies found, with 10,000 hours. That takes 80 GB."""
    yield from _growth(bench, 10_000, most=2)
    yield from islice(_hidden(bench, 10_000), 1, None)


def _growth(bench: Workbench, hours: int, most: float) -> Figures:
    query = bench.footage.query(60)
    indexes = [bench.indexes.among_distractors(it) for it in (10, hours)]
    yield PREPARED
    forget(indexes[1])
    cold = bench.detect(query, indexes[1])
    small, large = interleave(bench.rounds, *(partial(bench.detect, query, db) for db in indexes))
    what = f"1-minute query, {hours:,} synthetic h"
    yield Figure.of_time(f"{what} / 10 h", large, small, most=most)
    yield Figure.of_memory(f"{what} / 500 MiB", large, MOST_MEMORY, most=1)
    read = f"{cold.disk_bytes / 1e6:,.0f} MB read from disk"
    yield Figure.of_time(f"{what}, cold / warm", cold, large, note=read)


def still(bench: Workbench) -> Figures:
    """A still shot searched for in itself, at two lengths."""
    videos = [bench.footage.still(minutes) for minutes in STILL_MINUTES]
    indexes = [bench.indexes.of(video, video.stem) for video in videos]
    yield PREPARED
    searches = (partial(_expect, bench, *both, 1) for both in zip(videos, indexes, strict=True))
    short, long = interleave(1, *searches)
    what = "A still shot, {1} min / {0} min".format(*STILL_MINUTES)
    yield Figure.of_time(what, long, short, most=NOT_QUADRATIC)


def twins(bench: Workbench) -> Figures:
    """A clip that is in 500 and in 2,000 near-identical references."""
    query = bench.footage.twin()
    indexes = {it: bench.indexes.of(bench.footage.twins(it), f"twins-{it}") for it in TWINS}
    yield PREPARED
    searches = (partial(_expect, bench, query, db, count) for count, db in indexes.items())
    few, many = interleave(1, *searches)
    what = "Near-identical references, {1:,} / {0}".format(*TWINS)
    yield Figure.of_time(what, many, few, most=NOT_QUADRATIC)


def hidden(bench: Workbench) -> Figures:
    """The copies found with the references among 1,000 synthetic hours, against alone."""
    yield from _hidden(bench, 1000)


def _hidden(bench: Workbench, hours: int) -> Figures:
    if bench.edited:
        queries, truth_file = bench.edited
        truth = copies.read(truth_file.read_text(encoding="utf-8-sig").splitlines())
    else:
        query = bench.footage.query(QUERY_SECONDS)
        queries, truth = query.path, query.truth
    indexes = bench.indexes.among_distractors(hours), bench.indexes.references()
    yield PREPARED
    among, alone = (copies.score(bench.vcd.detect(queries, db)[1], truth) for db in indexes)
    require(alone.found, f"no copy of the truth was found in {queries}")
    what, note = f"Found among {hours:,} synthetic h / alone", f"{among}; alone, {alone}"
    yield Figure(what, among.found, alone.found, "", least=1 - MOST_LOST_SHARE, note=note)
    require(not among.false_alarms, f"{among.false_alarms} false alarms among the distractors")


def _expect(bench: Workbench, query: Path, db: Path, references: int) -> Cost:
    """Search for a query that each reference holds once."""
    cost, reports = bench.vcd.detect(query, db)
    named = len({report.reference for report in reports})
    wrong = f"{query.name}: {len(reports)} reports on {named} of {references} references"
    require(len(reports) == named == references, wrong)
    return cost
