"""The Ray tasks. Each try writes to a folder of its own, so tries never disturb each other."""

import socket
import time
import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ray

from .errors import RETRIES, CrashError
from .steps import Json, Program, check_storage, run_step

RETRYING: dict[str, Any] = {"max_retries": RETRIES, "retry_exceptions": [CrashError]}


@dataclass(frozen=True)
class Setup:
    """What every task of a run needs of its node."""

    program: Program
    written: Path
    read: tuple[Path, ...]
    threads: int

    def check(self) -> None:
        """Every task checks, since nodes may join at any time."""
        self.program.check(this_node())
        check_storage(self.written, self.read, this_node())

    def run(self, arguments: Sequence[str | Path], job: Json) -> "Result":
        self.check()
        start = time.monotonic()
        arguments = [*arguments, f"--threads={self.threads}"]
        answer = run_step(self.program, arguments, job, this_node())
        node = ray.get_runtime_context().get_node_id()
        return Result(answer, node, (time.monotonic() - start) * self.threads)


@dataclass(frozen=True)
class Result:
    """A step's answer, and where and for how long it held cores."""

    answer: Json
    node: str
    core_seconds: float


def this_node() -> str:
    address = ray.util.get_node_ip_address()  # type: ignore[no-untyped-call]
    return f"node {socket.gethostname()} ({address})"


@ray.remote(num_cpus=0, max_retries=0)
def check_node(setup: Setup) -> None:
    setup.check()


@ray.remote(**RETRYING)
def index_batch(setup: Setup, files: Json, flags: Sequence[str]) -> Result:
    name = uuid.uuid4().hex
    result = setup.run(["index-batch", "--db", setup.written / name, *flags], files)
    return Result({"name": name, "reports": result.answer}, result.node, result.core_seconds)


@ray.remote(**RETRYING)
def decode(setup: Setup, files: Json, folder: Path, flags: Sequence[str]) -> Result:
    return setup.run(["decode", folder / uuid.uuid4().hex, *flags], files)


@ray.remote(**RETRYING)
def search(setup: Setup, decoded: Result, arguments: Sequence[str | Path]) -> Result:
    return setup.run(["search", *arguments], decoded.answer)


@ray.remote(**RETRYING)
def dupes_batch(setup: Setup, references: Json, arguments: Sequence[str | Path]) -> Result:
    return setup.run(["dupes-batch", *arguments], references)
