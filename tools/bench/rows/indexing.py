"""`vcd index`."""

import sys
from functools import partial
from importlib.util import find_spec

from bench.figure import Figure
from bench.footage import QUERY_SECONDS, Query
from bench.process import Command, Cost, interleave, measure, require, side_by_side
from bench.workbench import CORES, ONE_THREAD, PREPARED, Figures, Workbench

CLIPS = 100_000
# At its default of one hash a second, on all cores.
VPDQ = "import sys, vpdq; print(len(vpdq.computeHash(sys.argv[1], thread_count=0)))"


def against_decoding(bench: Workbench) -> Figures:
    """Indexing H.264, against FFmpeg's bare decode."""
    minute = bench.footage.query(60, 1080)
    full_hd = Query(bench.footage.looped(minute.path, 3), 3 * minute.seconds, [])
    videos = {720: bench.footage.query(QUERY_SECONDS), 1080: full_hd}
    yield PREPARED
    for height, video in videos.items():
        costs = interleave(bench.rounds, partial(bench.index, video), partial(bench.decode, video))
        what = f"vcd index / decoding, {video.seconds // 60} min of {height}p"
        yield Figure.of_time(what, costs[0], costs[1], most=1)


def peers(bench: Workbench) -> Figures:
    """Indexing a minute of 720p, against FFmpeg's signature filter and vPDQ."""
    video = bench.footage.query(60)
    yield PREPARED

    def vpdq() -> Cost:
        cost, hashes = measure([sys.executable, "-c", VPDQ, video.path])
        require(int(hashes) >= video.seconds - 1, f"vPDQ made only {hashes.strip()} hashes")
        return cost

    others = {"FFmpeg's signature": partial(bench.decode, video, ["-vf", "signature"])}
    if find_spec("vpdq"):
        others["vPDQ"] = partial(vpdq)
    else:
        print("Leaving out vPDQ; `pip install vpdq` compiles it", file=sys.stderr)
    ours, *theirs = interleave(bench.rounds, partial(bench.index, video), *others.values())
    for name, cost in zip(others, theirs, strict=True):
        yield Figure.of_time(f"vcd index / {name}", ours, cost)


def cores(bench: Workbench) -> Figures:
    """Indexing one long file on all cores, against as many one-thread processes."""
    video = bench.footage.query(QUERY_SECONDS)
    yield PREPARED
    together, apart = interleave(
        bench.rounds,
        partial(bench.index, video),
        partial(side_by_side, CORES, partial(bench.index, video, ONE_THREAD)),
    )
    yield Figure.of_cores("vcd index", together, apart)


def rescan(bench: Workbench) -> Figures:
    """Indexing 100,000 unchanged clips again, against `find` with a stat of each."""
    clips, db = bench.footage.clips(CLIPS), bench.indexes.clips(CLIPS)
    yield PREPARED
    manifest = (db / "manifest.json").read_bytes()
    find: Command = ["find", clips, "-type", "f", "-printf", "%s %T@\\n"]
    ours, theirs = interleave(
        2 * bench.rounds + 1, partial(bench.vcd.index, clips, db), lambda: measure(find)[0]
    )
    require(len(bench.vcd.lengths(db)) == CLIPS, f"{db} does not hold {CLIPS} clips")
    require((db / "manifest.json").read_bytes() == manifest, f"indexing again changed {db}")
    yield Figure.of_time("vcd index again / find", ours, theirs, most=5)
