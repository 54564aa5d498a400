"""Indexing, detection and the search for duplicates as batches of Ray tasks."""

import shutil
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Protocol

from ray import ObjectRef

from . import batches, tasks
from .batches import Batch
from .coordinator import Plan, as_path
from .errors import ClusterError
from .nodes import Node
from .options import Options
from .steps import Json, Program
from .tasks import Result, Setup

# Batches handed to Ray at a time: enough to make an autoscaler grow, few enough to cost nothing.
INDEX_WINDOW = 5000
# Searches under way for each slot. Their queries wait decoded on the storage, so few.
SEARCHES_PER_SLOT = 3
# A search's peak memory for each second of references.
LOADED_BYTES_PER_SECOND = 450


class Job(Protocol):
    """The work of one command. `window` batches are under way at a time."""

    setup: Setup
    batches: list[Batch]
    window: int

    def submit(self, batch: Batch) -> "list[ObjectRef[Result]]":
        """Starts a batch's tasks."""

    def answer(self, results: Sequence[Result]) -> Json:
        """What the coordinator is told, from the results of those tasks."""

    def clear(self, batch: Batch) -> None:
        """Deletes what no one needs once the batch has ended."""


class Indexing:
    """One task for each batch."""

    def __init__(self, plan: Plan, program: Program, options: Options, nodes: list[Node]) -> None:
        threads = choose_threads(options, len(plan.files), nodes)
        self.plan = plan
        self.setup = Setup(program, plan.folder, (first_folder(plan),), threads)
        self.batches = batches.balanced(plan.sizes, count_slots(nodes, threads))
        self.window = max(INDEX_WINDOW, 2 * count_slots(nodes, threads))

    def submit(self, batch: Batch) -> "list[ObjectRef[Result]]":
        task = tasks.index_batch.options(num_cpus=self.setup.threads)
        files = [self.plan.files[file] for file in batch]
        return [task.remote(self.setup, files, self.plan.read_flags)]

    def answer(self, results: Sequence[Result]) -> Json:
        return results[0].answer

    def clear(self, batch: Batch) -> None:
        """The coordinator deletes a batch once it has merged it."""


class Detection:
    """For each batch, one task that decodes it, then one for each part of the references."""

    def __init__(self, plan: Plan, program: Program, options: Options, nodes: list[Node]) -> None:
        hours, cores = plan.reference_seconds / 3600, count_slots(nodes, 1)
        parts = options.parts or batches.part_count(hours, len(plan.files), cores)
        self.plan, self.parts = plan, max(1, min(parts, plan.references))
        threads = choose_threads(options, len(plan.files) * self.parts, nodes)
        slots = -(-count_slots(nodes, threads) // self.parts)
        self.setup = Setup(program, plan.folder, (first_folder(plan), plan.db), threads)
        self.batches = batches.consecutive(plan.sizes, slots)
        self.window = SEARCHES_PER_SLOT * slots
        self.memory = memory_to_load(plan.reference_seconds // self.parts, nodes)

    def submit(self, batch: Batch) -> "list[ObjectRef[Result]]":
        files = [self.plan.files[file] for file in batch]
        decode = tasks.decode.options(num_cpus=self.setup.threads)
        search = tasks.search.options(num_cpus=self.setup.threads, memory=self.memory)
        decoded = decode.remote(self.setup, files, self._folder(batch), self.plan.read_flags)
        flags: list[str | Path] = ["--db", self.plan.db, *self.plan.search_flags]
        return [decoded] + [
            search.remote(self.setup, decoded, [str(part), str(self.parts), *flags])
            for part in range(self.parts)
        ]

    def answer(self, results: Sequence[Result]) -> Json:
        """For each query, its outcome in each part."""
        return list(zip(*(result.answer for result in results[1:]), strict=True))

    def clear(self, batch: Batch) -> None:
        shutil.rmtree(self._folder(batch), ignore_errors=True)

    def _folder(self, batch: Batch) -> Path:
        return self.plan.folder / f"{batch[0]}-{batch[-1]}"


class DupesStage:
    """One task for each batch of references, in one stage of the search for duplicates."""

    def __init__(self, plan: Plan, program: Program, options: Options, nodes: list[Node]) -> None:
        threads = choose_threads(options, len(plan.files), nodes)
        self.plan = plan
        # A video that is missing here too is no fault of a node's: its pairs stay unchecked.
        videos = [first_folder(plan)] if plan.reads_files and first_folder(plan).exists() else []
        self.setup = Setup(program, plan.folder, (*videos, plan.db), threads)
        self.batches = batches.balanced(plan.sizes, count_slots(nodes, threads))
        self.window = max(INDEX_WINDOW, 2 * count_slots(nodes, threads))
        self.memory = memory_to_load(plan.reference_seconds, nodes)

    def submit(self, batch: Batch) -> "list[ObjectRef[Result]]":
        task = tasks.dupes_batch.options(num_cpus=self.setup.threads, memory=self.memory)
        flags: list[str | Path] = ["--db", self.plan.db, *self.plan.search_flags]
        flags += [f"--prefer={folder}" for folder in self.plan.prefer]
        return [task.remote(self.setup, [self.plan.files[file] for file in batch], flags)]

    def answer(self, results: Sequence[Result]) -> Json:
        return results[0].answer

    def clear(self, batch: Batch) -> None:
        """A task writes nothing."""


JOBS: dict[str, Callable[[Plan, Program, Options, list[Node]], Job]] = {
    "index": Indexing,
    "detect": Detection,
    "dupes": DupesStage,
}


def memory_to_load(seconds: int, nodes: list[Node]) -> int:
    """At most what the largest node has: Ray would wait for ever with a task that fits none."""
    loaded = LOADED_BYTES_PER_SECOND * seconds
    return min(loaded, max((node.memory for node in nodes), default=loaded))


def count_slots(nodes: list[Node], threads: int) -> int:
    """How many tasks run at once. A cluster that grows on demand may have no node yet."""
    return max(1, sum(node.cores // threads for node in nodes))


def choose_threads(options: Options, most_tasks: int, nodes: list[Node]) -> int:
    """One core a task wastes least, unless there are too few tasks for the cores."""
    cores = [node.cores for node in nodes]
    if options.threads is None:
        return max(1, min(sum(cores) // most_tasks, min(cores, default=1)))
    if cores and options.threads > max(cores):
        raise ClusterError(f"no node has {options.threads} cores; give --threads {max(cores)}")
    return options.threads


def first_folder(plan: Plan) -> Path:
    """Stands for the videos' storage when a node is checked."""
    return as_path(plan.files[0]["canonical"]).parent
