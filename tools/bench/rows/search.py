"""Exact search. Times are nanoseconds for each pair of a query and a reference row."""

import time
from collections.abc import Callable
from functools import partial
from math import inf
from pathlib import Path

import cv2
import faiss
import h5py
import numpy as np
from numpy.typing import ArrayLike, NDArray

from bench.figure import Figure
from bench.process import Command, Cost, interleave, require, run, side_by_side
from bench.vcd import Search
from bench.workbench import CORES, ONE_THREAD, PREPARED, Figures, Workbench

K = 5
# FAISS would take half a minute for all the queries, and costs the same for each.
FAISS_EVERY = 10
# These searches take about a second, so they can afford more rounds.
MORE_ROUNDS = 3
SNAKE_TARGETS = {"eh": 1.5, "om": 2.0, "kf": 2.0, "ek3": 2.0}
EH_PIVOT_TARGET = 1.5
VECTOR_BYTES = {"avx2": 32, "avx512": 64}
SCAN: Command = [*ONE_THREAD, "--method", "scan"]
# Each adds one thing to the one before: summaries, and then pivots.
TUNED_METHODS = ("scan", "summary-scan", "snake")


class DataSet:
    """A data file whose every search must give the neighbours of the first."""

    def __init__(self, bench: Workbench, descriptor: str) -> None:
        self.bench, self.path = bench, bench.indexes.data_set(descriptor)
        with h5py.File(self.path) as file:
            self.rows, self.width = map(int, file["train"].shape)
            self.queries = len(file["test"])
        self.first: Search | None = None

    def search(self, options: Command, copy: int = 0) -> Cost:
        out = self.bench.cache.draft(f"neighbours-{copy}.h5")
        found = self.bench.vcd.knn(self.path, out, ["-k", K, *options])
        self.first = self.first or found
        require(found.equals(self.first), f"{self.path.name}: other neighbours with {options}")
        return found.cost

    def nanoseconds(self, cost: Cost) -> float:
        return cost.seconds * 1e9 / (self.rows * self.queries)


def peers(bench: Workbench) -> Figures:
    """Exact 5-NN on EH with one thread: OpenCV's and FAISS's time against ours."""
    data = DataSet(bench, "eh")
    yield PREPARED
    with h5py.File(data.path) as file:
        train, test = file["train"][:], file["test"][:]
    cv2.setNumThreads(1)
    faiss.omp_set_num_threads(1)
    flat = faiss.IndexFlat(data.width, faiss.METRIC_L1)
    flat.add(train.astype(np.float32))

    def by_peer(name: str, every: int, search: Callable[[NDArray[np.uint8]], ArrayLike]) -> Cost:
        start = time.perf_counter()
        distances = np.asarray(search(test[::every]))
        seconds = time.perf_counter() - start
        same = data.first and np.array_equal(distances, data.first.distances[::every])
        require(same, f"{name} finds neighbours at other distances")
        return Cost(seconds * len(test) / len(distances))

    def opencv(queries: NDArray[np.uint8]) -> ArrayLike:
        return cv2.batchDistance(queries, train, cv2.CV_32S, normType=cv2.NORM_L1, K=K)[0]

    costs = interleave(
        bench.rounds,
        partial(data.search, ONE_THREAD),
        partial(by_peer, "OpenCV", 1, opencv),
        partial(by_peer, "FAISS", FAISS_EVERY, lambda it: flat.search(it.astype("f4"), K)[0]),
    )
    ours, by_opencv, by_faiss = map(data.nanoseconds, costs)
    size = f"{data.rows:,} references by {data.queries:,} queries"
    yield Figure(f"OpenCV {cv2.__version__} / vcd", by_opencv, ours, "ns", least=20, note=size)
    yield Figure(f"FAISS {faiss.__version__} / vcd", by_faiss, ours, "ns")


def snake(bench: Workbench) -> Figures:
    """The same on each descriptor: what the summaries earn, and what the pivots add."""
    sets = {descriptor: DataSet(bench, descriptor) for descriptor in SNAKE_TARGETS}
    yield PREPARED
    # Where there is a choice, the kernel of older processors too.
    kernels = [[], ["--kernel", "avx2"]] if "avx512" in _peaks(bench) else [[]]
    for kernel in kernels:
        for descriptor, data in sets.items():
            options: list[Command] = [
                [*ONE_THREAD, "--method", method, *kernel] for method in TUNED_METHODS
            ]
            costs = interleave(bench.rounds, *(partial(data.search, it) for it in options))
            scan, summaries, table = map(data.nanoseconds, costs)
            on = " ".join([descriptor.upper(), *kernel[1:]])
            yield Figure(f"{on}, summaries: scan / summary-scan", scan, summaries, "ns")
            least = EH_PIVOT_TARGET if descriptor == "eh" else -inf
            yield Figure(f"{on}, pivots: summary-scan / snake", summaries, table, "ns", least=least)
            least = SNAKE_TARGETS[descriptor]
            yield Figure(f"{on}, both: scan / snake", scan, table, "ns", least=least)


def limit(bench: Workbench) -> Figures:
    """The scan's sums of absolute differences a cycle, against the most the processor can do."""
    data = DataSet(bench, "eh")
    yield PREPARED
    peaks = _peaks(bench)
    for kernel in sorted(VECTOR_BYTES.keys() & peaks.keys()):
        [cost] = interleave(bench.rounds, partial(data.search, [*SCAN, "--kernel", kernel]))
        ours = data.width / VECTOR_BYTES[kernel] / data.nanoseconds(cost)
        cycles = peaks["cycles"]
        what, note = f"Scan on EH / the limit, {kernel}", f"at {cycles:.2f} GHz"
        yield Figure(what, ours / cycles, peaks[kernel] / cycles, "/cycle", note=note)


def cores(bench: Workbench) -> Figures:
    """One search on all cores, against as many one-thread processes."""
    data = DataSet(bench, "ek3")
    yield PREPARED
    together, apart = interleave(
        bench.rounds * MORE_ROUNDS,
        partial(data.search, ["--threads", CORES]),
        partial(side_by_side, CORES, partial(data.search, ONE_THREAD)),
    )
    yield Figure.of_cores("vcd knn on EK3", together, apart)


def _peaks(bench: Workbench) -> dict[str, float]:
    """Cycles a nanosecond, and the instructions of each x86 kernel that the processor has."""
    source = Path(__file__).parent.parent / "peak.c"
    program = bench.cache.entry("peak", lambda path: run(["cc", "-O2", source, "-o", path]))
    return {name: float(rate) for name, rate in map(str.split, run([program]).splitlines())}
