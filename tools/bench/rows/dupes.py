"""What `vcd dupes` costs. Each figure is one run."""

import json
from pathlib import Path

from bench.figure import Figure
from bench.footage import FFMPEG, H264, QUERY_SECONDS, Query
from bench.indexes import clone
from bench.process import Command, Cost, measure, require, run
from bench.rows.scale import NOT_QUADRATIC, TWINS
from bench.workbench import PREPARED, Figures, Workbench

HOURS = (10, 100)
MOST_GROWTH = 12
ADDED_SHARE = 0.01
MOST_AFTER_ADDING = 1 / 20
INDEXED_WIDTH = 400
# What `vcd grow --strangers` adds to the name of an original, for its copy.
PLANTED = "-copy"
LEAST_FOUND_SHARE = 0.75
CHECKED_SECONDS = (60, 300)


def growth(bench: Workbench) -> Figures:
    """`dupes` on 100 synthetic hours: against 10, against indexing, and after adding 1%."""
    fewer, more = HOURS
    small, large = (bench.indexes.strangers(hours) for hours in HOURS)
    video = _narrow_video(bench)
    yield PREPARED
    on_small, pairs = _dupes(bench, _scratch_copy(bench, small))
    _check_planted(bench, small, pairs)
    db = _scratch_copy(bench, large)
    on_large, pairs = _dupes(bench, db)
    note = _check_planted(bench, db, pairs)
    what = f"vcd dupes, {more} synthetic h"
    yield Figure.of_time(f"{what} / {fewer} h", on_large, on_small, MOST_GROWTH, note)

    # Synthetic references have no files, so real video is timed and scaled to their length.
    timed = bench.vcd.index(video, bench.cache.draft("index-narrow"))
    times = more * 3600 / QUERY_SECONDS
    indexing = Cost(timed.seconds * times, timed.cpu_seconds * times)
    note = f"indexing is {times:g} times that of {QUERY_SECONDS} s"
    yield Figure.of_time(f"{what} / indexing at {INDEXED_WIDTH} px", on_large, indexing, 1, note)

    bench.indexes.add_strangers(db, more * (1 + ADDED_SHARE))
    again, pairs = _dupes(bench, db)
    what = f"vcd dupes after adding {ADDED_SHARE:.0%} / the first run"
    yield Figure.of_time(what, again, on_large, MOST_AFTER_ADDING, _check_planted(bench, db, pairs))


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


def second_look(bench: Workbench) -> Figures:
    """What reading a 720p video and its smaller copy adds to `dupes`, against decoding both."""
    groups = [_group(bench, seconds) for seconds in CHECKED_SECONDS]
    yield PREPARED
    for files, db in groups:
        unchecked, _ = _copies(bench, db, ["--fresh", "--index-only"])
        checked, copies = _copies(bench, db, ["--fresh"])
        require(copies and copies[0]["keep"] == str(files[0].path), f"{files[0].path} is not kept")
        decoding = sum(bench.decode(file).cpu_seconds for file in files)
        what = f"Checking a group of {files[0].seconds} s / decoding it, CPU"
        note = f"all of vcd dupes takes {checked.cpu_seconds:.1f} s"
        added = checked.cpu_seconds - unchecked.cpu_seconds
        yield Figure(what, added, decoding, "s", most=1, note=note)


def _group(bench: Workbench, seconds: int) -> tuple[list[Query], Path]:
    original = bench.footage.query(seconds)
    shrink: Command = [*FFMPEG, "-i", original.path, "-vf", "scale=-2:540", *H264]
    copy = bench.cache.entry(f"smaller-{seconds}s.mp4", lambda path: run([*shrink, path]))

    def index(db: Path) -> None:
        bench.vcd.run("index", original.path, copy, "--db", db)

    return [original, Query(copy, seconds, [])], bench.cache.entry(f"index-pair-{seconds}s", index)


def _copies(bench: Workbench, db: Path, options: Command = ()) -> tuple[Cost, list[dict[str, str]]]:
    cost, printed = measure([bench.vcd.program, "dupes", "--db", db, "--format", "json", *options])
    return cost, json.loads(printed)


def _dupes(bench: Workbench, db: Path) -> tuple[Cost, set[frozenset[str]]]:
    cost, copies = _copies(bench, db)
    return cost, {frozenset((copy["query_id"], copy["ref_id"])) for copy in copies}


def _scratch_copy(bench: Workbench, db: Path) -> Path:
    draft = bench.cache.draft("index-dupes")
    clone(db, draft)
    return draft


def _check_planted(bench: Workbench, db: Path, pairs: set[frozenset[str]]) -> str:
    """Fail unless most of the copies that `vcd grow` has planted are among `pairs`."""
    copies = [path for path in bench.vcd.paths(db) if path.endswith(PLANTED)]
    found = sum(frozenset((copy, copy.removesuffix(PLANTED))) in pairs for copy in copies)
    note = f"{found:,} of {len(copies):,} planted copies, and {len(pairs) - found:,} other pairs"
    require(copies and found >= LEAST_FOUND_SHARE * len(copies), f"only {note}")
    return note


def _narrow_video(bench: Workbench) -> Path:
    source = bench.footage.query(QUERY_SECONDS).path
    shrink = ["-vf", f"scale={INDEXED_WIDTH}:-2", *H264]
    return bench.cache.entry("narrow.mp4", lambda path: run([*FFMPEG, "-i", source, *shrink, path]))
