"""How the cost of `vcd dupes` grows. Each figure is one run."""

import json
import os
import shutil
from pathlib import Path

from bench.figure import Figure
from bench.footage import FFMPEG, H264, QUERY_SECONDS
from bench.process import Cost, measure, require, run
from bench.rows.scale import NOT_QUADRATIC, TWINS
from bench.workbench import PREPARED, Figures, Workbench

HOURS = (10, 100)
MOST_GROWTH = 12
ADDED_SHARE = 0.01
MOST_AFTER_ADDING = 1 / 20
INDEXED_WIDTH = 400


def growth(bench: Workbench) -> Figures:
    """`dupes` on 100 synthetic hours: against 10, against indexing, and after adding 1%."""
    fewer, more = HOURS
    small, large = (bench.indexes.among_distractors(hours) for hours in HOURS)
    video = _narrow_video(bench)
    yield PREPARED
    on_small, _ = _dupes(bench, _scratch_copy(bench, small))
    db = _scratch_copy(bench, large)
    on_large, before = _dupes(bench, db)
    require(before, "no overlap was found among the crops of the same footage")
    what = f"vcd dupes, {more} synthetic h"
    yield Figure.of_time(f"{what} / {fewer} h", on_large, on_small, most=MOST_GROWTH)

    # Synthetic references have no files, so real video is timed and scaled to their length.
    timed = bench.vcd.index(video, bench.cache.draft("index-narrow"))
    times = more * 3600 / QUERY_SECONDS
    indexing = Cost(timed.seconds * times, timed.cpu_seconds * times)
    note = f"indexing is {times:g} times that of {QUERY_SECONDS} s"
    yield Figure.of_time(f"{what} / indexing at {INDEXED_WIDTH} px", on_large, indexing, 1, note)

    bench.vcd.run("grow", "--hours", more * (1 + ADDED_SHARE), "--db", db)
    again, after = _dupes(bench, db)
    what = f"vcd dupes after adding {ADDED_SHARE:.0%} / the first run"
    note = f"{len(after):,} pairs, and {len(before):,} before"
    yield Figure.of_time(what, again, on_large, MOST_AFTER_ADDING, note)


def crowd(bench: Workbench) -> Figures:
    """`dupes` on 500 and on 2,000 near-identical clips."""
    indexes = {it: bench.indexes.of(bench.footage.twins(it), f"twins-{it}") for it in TWINS}
    yield PREPARED
    costs = []
    for count, db in indexes.items():
        cost, pairs = _dupes(bench, _scratch_copy(bench, db))
        named = {path for pair in pairs for path in pair}
        require(len(named) == count, f"only {len(named)} of {count} twins were paired")
        costs.append(cost)
    what = "vcd dupes, near-identical clips, {1:,} / {0}".format(*TWINS)
    yield Figure.of_time(what, costs[1], costs[0], most=NOT_QUADRATIC)


def _dupes(bench: Workbench, db: Path) -> tuple[Cost, set[frozenset[str]]]:
    cost, printed = measure([bench.vcd.program, "dupes", "--db", db, "--format", "json"])
    return cost, {frozenset((copy["query_id"], copy["ref_id"])) for copy in json.loads(printed)}


def _scratch_copy(bench: Workbench, db: Path) -> Path:
    """The same index, with nothing remembered. Shards never change, so they can be shared."""

    def copy(source: str, target: str) -> None:
        (os.link if source.endswith(".h5") else shutil.copyfile)(source, target)

    draft = bench.cache.draft("index-dupes")
    return shutil.copytree(db, draft, ignore=shutil.ignore_patterns("dupes"), copy_function=copy)


def _narrow_video(bench: Workbench) -> Path:
    source = bench.footage.query(QUERY_SECONDS).path
    shrink = ["-vf", f"scale={INDEXED_WIDTH}:-2", *H264]
    return bench.cache.entry("narrow.mp4", lambda path: run([*FFMPEG, "-i", source, *shrink, path]))
