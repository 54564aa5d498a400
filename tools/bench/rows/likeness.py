"""Whether made-up references lie as near to real queries as real references do."""

from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

from bench.figure import Figure
from bench.workbench import PREPARED, Figures, Workbench

Rows = NDArray[np.uint8]

QUERIES, REFERENCES = 2_000, 20_000
# The distances that so small a share of all pairs stay under. The first is of near neighbours.
SHARES = (0.0001, 0.01, 0.5)
# Rows whose first values have the same signs lie in one cell of a large index.
CELL_BITS = 12
PART_BYTES, PRESENT = 19, 0x20


def _parts(track: Rows) -> Rows:
    parts = track.reshape(-1, PART_BYTES)
    values = parts[parts[:, -1] & PRESENT > 0, :16]
    return np.hstack([values >> 4, values & 15]) * np.uint8(17)


def _gists(track: Rows) -> Rows:
    return track[:, 20:44]


def _keyframes(track: Rows) -> Rows:
    """Without their brightness and contrast, which a search in cells ignores."""
    zones = track - track.mean(axis=1, keepdims=True)
    sizes = np.abs(zones).mean(axis=1, keepdims=True) + 1
    return np.asarray(np.clip(128 + 36 * zones / sizes, 0, 255), np.uint8)


# For each kind of vector, its track and how it is read from that.
VECTORS: dict[str, tuple[str, Callable[[Rows], Rows]]] = {
    "Parts": ("parts", _parts),
    "Gists": ("cues", _gists),
    "KF": ("kf", _keyframes),
}


def likeness(bench: Workbench) -> Figures:
    """Distances from unrelated videos to 1,000 synthetic hours, against to the references."""
    others = bench.indexes.of(bench.footage.others, "others")
    indexes = bench.indexes.among_distractors(1000), bench.indexes.references()
    yield PREPARED
    for name, (track, read) in VECTORS.items():
        queries = _sample(others, track, read, QUERIES)
        made, real = (_sample(db, track, read, REFERENCES) for db in indexes)
        quantiles = (np.quantile(_distances(queries, rows), SHARES) for rows in (made, real))
        for share, ours, theirs in zip(SHARES, *quantiles, strict=True):
            yield Figure(f"{name}, the nearest {share:.2%}: synthetic / real", ours, theirs, "")
        if name != "KF":
            ours, theirs = (1e6 * _share_in_cell(queries, rows) for rows in (made, real))
            yield Figure(f"{name} in a query's cell: synthetic / real", ours, theirs, "ppm")


def _sample(db: Path, track: str, read: Callable[[Rows], Rows], count: int) -> Rows:
    """Return vectors from all over the largest shard."""
    largest = max(db.glob("*.h5"), key=lambda shard: shard.stat().st_size)
    with h5py.File(largest) as shard:
        vectors = read(shard[track][:: len(shard[track]) // count + 1])
    return np.random.default_rng(0).permutation(vectors)[:count]


def _distances(queries: Rows, rows: Rows) -> NDArray[np.int32]:
    wide = rows.astype(np.int16)
    return np.array([np.abs(wide - query).sum(axis=1, dtype=np.int32) for query in queries])


def _share_in_cell(queries: Rows, rows: Rows) -> float:
    def shares(vectors: Rows) -> NDArray[np.float64]:
        cells = (vectors[:, :CELL_BITS] >= 128) @ (1 << np.arange(CELL_BITS))
        return np.bincount(cells, minlength=1 << CELL_BITS) / len(cells)

    return float(shares(queries) @ shares(rows))
