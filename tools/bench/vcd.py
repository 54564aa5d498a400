"""The program under test."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from bench import copies
from bench.process import Command, Cost, measure, run


@dataclass(frozen=True)
class Search:
    """What `vcd knn` found. Its time includes building, but not reading the file."""

    cost: Cost
    neighbours: NDArray[np.int64]
    distances: NDArray[np.float64]

    def equals(self, other: "Search") -> bool:
        same_rows = np.array_equal(self.neighbours, other.neighbours)
        return same_rows and np.array_equal(self.distances, other.distances)


@dataclass(frozen=True)
class Vcd:
    program: Path

    def run(self, *words: str | Path | float) -> str:
        return run([self.program, *words])

    def index(self, videos: Path, db: Path, options: Command = ()) -> Cost:
        return measure([self.program, "index", videos, "--db", db, *options])[0]

    def paths(self, db: Path) -> list[str]:
        return [reference["path"] for reference in self._references(db)]

    def lengths(self, db: Path) -> list[float]:
        """Return the seconds of each reference."""
        return [reference["seconds"] for reference in self._references(db)]

    def _references(self, db: Path) -> list[dict[str, Any]]:
        return list(json.loads(self.run("list", "--db", db, "--format", "json")))

    def detect(
        self, queries: Path, db: Path, options: Command = ()
    ) -> tuple[Cost, list[copies.Copy]]:
        words: Command = ["detect", queries, "--db", db, "--format", "csv", *options]
        cost, printed = measure([self.program, *words])
        return cost, copies.read(printed.splitlines())

    def knn(self, data: Path, out: Path, options: Command) -> Search:
        self.run("knn", data, "--out", out, *options)
        with h5py.File(out) as file:
            build, search = (float(file.attrs[f"{it}_seconds"]) for it in ("build", "search"))
            return Search(Cost(build + search), file["neighbors"][:], file["distances"][:])
