"""Runs vcd on a node. File names reach it as arguments or in JSON, never through a shell."""

import contextlib
import functools
import json
import os
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .errors import ClusterError, CrashError

# What vcd says to itself; the driver mostly just carries it.
Json = Any

# The version of the messages, as in src/cluster/step.rs.
PROTOCOL = 4
# vcd's exit status when nothing could be done.
REFUSED = 2


@dataclass(frozen=True)
class Program:
    """How vcd is called, and the version and settings that it must have everywhere."""

    command: str
    build: str

    def check(self, place: str) -> None:
        found = identify(self.command, place).build
        if found != self.build:
            raise ClusterError(
                f"{place} has {found}, but the driver has {self.build}; "
                "install the same vcd on every node"
            )


def identify(command: str, place: str) -> Program:
    """Finds vcd on this machine, which messages call `place`."""
    path = shutil.which(command)
    if path is None:
        raise ClusterError(f"{place} has no program {command!r}; install vcd there, or give --vcd")
    try:
        return Program(command, read_build(path, os.stat(path).st_ctime_ns))
    except (OSError, ValueError) as error:
        raise ClusterError(
            f"{path!r} on {place} is not a vcd that goes with this vcd-cluster ({error}); "
            "install both from the same release"
        ) from None


@functools.cache
def read_build(path: str, _changed: int) -> str:
    """Asks once for each version of the file, so that an upgrade in mid-run is noticed."""
    command = [path, "cluster", "identify"]
    run = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if run.returncode != 0:
        raise ValueError(first_line(run.stderr) or f"exit status {run.returncode}")
    with contextlib.suppress(ValueError):
        match json.loads(run.stdout):
            case {"protocol": protocol, "build": str(build)} if protocol == PROTOCOL:
                return build
    raise ValueError("it speaks another protocol")


def check_storage(written: Path, read: Sequence[Path], place: str) -> None:
    """A node without the storage would fail every file it is given, and quickly ask for more."""
    for path in (written, *read):
        if not os.path.exists(path):
            raise ClusterError(f"{place} does not see {path}; mount it at that path on every node")
    if not os.access(written, os.W_OK):
        raise ClusterError(f"{place} cannot write in {written}; run Ray as a user who can")


def run_step(program: Program, arguments: Sequence[str | Path], job: Json, place: str) -> Json:
    """Runs `vcd cluster ARGUMENTS` on a job, and returns an answer for each of its files."""
    with (
        tempfile.TemporaryFile() as messages,
        subprocess.Popen(
            [program.command, "cluster", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=messages,
        ) as process,
    ):
        assert process.stdin and process.stdout
        try:
            # Standard input stays open: vcd ends when it closes, and so never outlives its task.
            with contextlib.suppress(BrokenPipeError):
                process.stdin.write(json.dumps(job, separators=(",", ":")).encode() + b"\n")
                process.stdin.flush()
            answer, status = process.stdout.read(), process.wait()
        finally:
            with contextlib.suppress(BrokenPipeError):
                process.stdin.close()
        if status == 0:
            return json.loads(answer)
        messages.seek(0)
        said = first_line(messages.read())
    if status == REFUSED:
        raise ClusterError(f"on {place}: {said}")
    ending = f"signal {-status}" if status < 0 else f"exit status {status}"
    raise CrashError(f"vcd ended with {ending} on {place}" + (f" ({said})" if said else ""))


def first_line(output: bytes) -> str:
    lines = output.decode(errors="backslashreplace").strip().splitlines()
    return lines[0].removeprefix("error: ") if lines else ""
