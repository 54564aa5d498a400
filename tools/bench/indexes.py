"""Indexes and data sets of any size, grown from the footage by `vcd grow`."""

import os
import shutil
import zlib
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from bench.cache import Cache
from bench.footage import QUERY_SECONDS, Footage
from bench.vcd import Vcd

# MUSCLE-VCD-2007's seconds of references and of queries, and its hours.
MUSCLE_ROWS = {"train": 211_479, "test": 2_692}
MUSCLE_HOURS = 59
# Each index is the one before it, grown. Past the second, no pictures are made.
HOURS = [1, 10, MUSCLE_HOURS, 100, 1000, 10_000]
# For each descriptor, the export that holds it and its columns there.
COLUMNS = {
    "eh": ("ek3", slice(160)),
    "om": ("om", slice(None)),
    "kf": ("ek3", slice(160, None)),
    "ek3": ("ek3", slice(None)),
}


@dataclass(frozen=True)
class Indexes:
    cache: Cache
    vcd: Vcd
    footage: Footage
    # The videos that distractors are made from.
    distractors: Path | None
    # The videos whose seconds are searched for in the data sets.
    queries: Path | None

    def of(self, videos: Path, name: str) -> Path:
        return self.cache.entry(f"index-{name}", lambda db: self.vcd.index(videos, db))

    def references(self) -> Path:
        return self.of(self.footage.references, "references")

    def among_distractors(self, hours: int) -> Path:
        """Return the references, hidden among distortions of other footage."""

        def make(db: Path) -> None:
            at = HOURS.index(hours)
            clone(self.among_distractors(HOURS[at - 1]) if at else self.references(), db)
            pictures = self._grown_from() if hours <= HOURS[1] else []
            self.vcd.run("grow", *pictures, "--hours", hours, "--db", db)

        return self.cache.entry(f"index-{hours}h", make)

    def strangers(self, hours: int) -> Path:
        """Return a library in which, as in a real one, few videos repeat each other."""
        return self.cache.entry(
            f"index-strangers-{hours}h", lambda db: self.add_strangers(db, hours)
        )

    def add_strangers(self, db: Path, hours: float) -> None:
        videos = filter(None, [self.footage.references, self.footage.others, self.distractors])
        self.vcd.run("grow", *videos, "--strangers", "--hours", hours, "--db", db)

    def _grown_from(self) -> list[Path]:
        if self.distractors:
            return [self.distractors]
        return [self.footage.references, self.footage.scenes("distractors")]

    def clips(self, count: int) -> Path:
        def make(db: Path) -> None:
            clips = self.footage.clips(count)
            # Once one is known, its equals need no decoding.
            self.vcd.index(min(clips.rglob("*.mp4")), db)
            self.vcd.index(clips, db)

        return self.cache.entry(f"index-clips-{count}", make)

    def data_set(self, descriptor: str) -> Path:
        """Return a file for `vcd knn`, no larger than MUSCLE."""
        exported, columns = COLUMNS[descriptor]

        def make(path: Path) -> None:
            with h5py.File(self._export(exported)) as whole, h5py.File(path, "w") as file:
                file.attrs["distance"] = "ek3" if descriptor == "ek3" else "l1"
                for side, most in MUSCLE_ROWS.items():
                    file[side] = whole[side][:most][:, columns]
                    offsets = np.minimum(whole[f"{side}_offsets"][:], most)
                    file[f"{side}_offsets"] = np.unique(offsets)

        return self.cache.entry(f"{descriptor}{self._queries_name}.h5", make)

    @property
    def _queries_name(self) -> str:
        return f"-{zlib.crc32(bytes(self.queries)):08x}" if self.queries else ""

    def _export(self, descriptor: str) -> Path:
        def make(path: Path) -> None:
            queries = self.queries or self.footage.query(QUERY_SECONDS).path
            db = self.cache.entry("index-relatives", self._grow_relatives)
            what = ["--descriptor", descriptor]
            self.vcd.run("export", *what, "--queries", queries, "--db", db, "--out", path)

        return self.cache.entry(f"export-{descriptor}{self._queries_name}.h5", make)

    def _grow_relatives(self, db: Path) -> None:
        videos = self.footage.references
        self.vcd.run("grow", videos, "--relatives", "--hours", MUSCLE_HOURS, "--db", db)


def clone(index: Path, to: Path) -> None:
    """Copy an index, less what `dupes` remembers. Shards and runs never change, and are shared."""

    def copy(file: str, new: str) -> None:
        (os.link if file.endswith((".h5", ".run")) else shutil.copyfile)(file, new)

    shutil.copytree(index, to, ignore=shutil.ignore_patterns("dupes"), copy_function=copy)
