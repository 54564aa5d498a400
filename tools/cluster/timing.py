"""Runs `vcd` or `vcd-cluster` under a stopwatch."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Timing:
    """One run. `core_seconds` counts the processes that the command itself waited for."""

    seconds: float
    core_seconds: float
    output: bytes
    messages: str


def timed(command: Command) -> Timing:
    """Runs a command with JSON as its output. A failure ends the measurement."""
    start, used = time.monotonic(), core_seconds_of_children()
    run = subprocess.run([*command, "--format=json"], capture_output=True, check=False)
    seconds, messages = time.monotonic() - start, run.stderr.decode(errors="replace")
    if run.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{messages}")
    return Timing(seconds, core_seconds_of_children() - used, run.stdout, messages)


def core_seconds_of_children() -> float:
    times = os.times()
    return times.children_user + times.children_system
