"""Runs programs and measures what they cost."""

import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from statistics import median

Command = Sequence[str | Path | float]

MEMORY_POLL_SECONDS = 0.05


class BenchError(Exception):
    """A program failed, an answer was wrong, or the footage will not do."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise BenchError(otherwise)


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float = 0.0
    peak_bytes: float = 0.0
    # What was not in the page cache.
    disk_bytes: float = 0.0


def run(command: Command) -> str:
    """Return the standard output of a program, which must succeed."""
    return measure(command)[1]


def measure(command: Command) -> tuple[Cost, str]:
    """Return what a program and its children cost, and its standard output."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        start = time.perf_counter()
        try:
            child = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=out, stderr=errors)
        except OSError as error:
            raise BenchError(f"cannot run {words[0]}: {error.strerror}") from error
        ended = threading.Event()
        with ThreadPoolExecutor(1) as watcher:
            peak = watcher.submit(_watch_memory, child.pid, ended)
            try:
                _, status, usage = os.wait4(child.pid, 0)
                seconds = time.perf_counter() - start
            finally:
                ended.set()
        child.returncode = os.waitstatus_to_exitcode(status)
        errors.seek(0)
        said = errors.read().decode(errors="replace").strip()[-500:]
        require(child.returncode == 0, f"{' '.join(words[:2])} failed: {said}")
        out.seek(0)
        cost = Cost(seconds, usage.ru_utime + usage.ru_stime, peak.result(), 512 * usage.ru_inblock)
        return cost, out.read().decode(errors="replace")


def forget(folder: Path) -> None:
    """Drop the files below `folder` from the page cache."""
    for path in folder.rglob("*"):
        if path.is_file():
            with path.open("rb") as file:
                os.fdatasync(file)
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def interleave(rounds: int, *contenders: Callable[[], Cost]) -> list[Cost]:
    """Run the contenders in turn, round after round, and return the median cost of each."""
    turns = [[contender() for contender in contenders] for _ in range(rounds)]
    return [
        Cost(
            median(cost.seconds for cost in costs),
            median(cost.cpu_seconds for cost in costs),
            median(cost.peak_bytes for cost in costs),
        )
        for costs in zip(*turns, strict=True)
    ]


def side_by_side(count: int, job: Callable[[int], Cost]) -> Cost:
    """Start `count` jobs at once, and return the time for one at their combined throughput."""
    with ThreadPoolExecutor(count) as pool:
        return Cost(1 / sum(1 / cost.seconds for cost in pool.map(job, range(count))))


def family_memory(pid: int) -> int:
    """Return the bytes that a process and its children hold now."""
    living = [int(name) for name in os.listdir("/proc") if name.isdigit()]
    family = [pid, *(other for other in living if _status(other, "PPid") == pid)]
    return sum(_status(member, "VmRSS") << 10 for member in family)


def _watch_memory(pid: int, ended: threading.Event) -> int:
    """The most that the peaks of a process and its living descendants added up to."""
    # The kernel's own figure is the largest process alone, and starts from this one's size.
    peak, family, seen = 0, {pid}, {pid}
    while not ended.wait(MEMORY_POLL_SECONDS):
        living = {int(name) for name in os.listdir("/proc") if name.isdigit()}
        for new in sorted(living - seen):
            if _status(new, "PPid") in family:
                family.add(new)
        seen = living
        family &= living
        peak = max(peak, sum(_status(member, "VmHWM") << 10 for member in family))
    return peak


def _status(pid: int, key: str) -> int:
    with suppress(OSError):
        for line in Path(f"/proc/{pid}/status").read_text(errors="replace").splitlines():
            if line.startswith(f"{key}:"):
                return int(line.split()[1])
    return 0
