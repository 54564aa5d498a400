"""What every row of the benchmark works with."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from bench import copies
from bench.cache import Cache
from bench.figure import Figure
from bench.footage import Footage, Query
from bench.indexes import Indexes
from bench.process import Command, Cost, measure, require
from bench.vcd import Vcd

CORES = len(os.sched_getaffinity(0))
# Any footage may have some excerpts too blank to be reported.
LEAST_FOUND = 0.75
ONE_THREAD: Command = ["--threads", 1]

# A row yields this once it has its data, and then a figure for each measurement.
PREPARED = None
Figures = Iterator[Figure | None]


@dataclass(frozen=True)
class Workbench:
    cache: Cache
    vcd: Vcd
    footage: Footage
    indexes: Indexes
    rounds: int
    # Edited copies, and their truth.
    edited: tuple[Path, Path] | None

    def decode(self, query: Query, filters: Command = ()) -> Cost:
        source: Command = ["ffmpeg", "-nostdin", "-v", "error", "-i", query.path]
        return measure([*source, *filters, "-an", "-f", "null", "-"])[0]

    def index(self, query: Query, options: Command = (), copy: int = 0) -> Cost:
        """Index a video anew, and check that all of it was read."""
        db = self.cache.draft(f"index-{copy}")
        cost = self.vcd.index(query.path, db, options)
        seconds = sum(self.vcd.lengths(db))
        require(abs(seconds - query.seconds) < 1, f"indexed {seconds} s of {query.path}")
        return cost

    def detect(self, query: Query, db: Path, options: Command = ()) -> Cost:
        """Search for a query's copies, and check them."""
        cost, reports = self.vcd.detect(query.path, db, options)
        score = copies.score(reports, query.truth)
        right = score.found >= LEAST_FOUND * score.copies and not score.false_alarms
        require(right, f"{query.path.name} in {db.name}: {score}")
        return cost
