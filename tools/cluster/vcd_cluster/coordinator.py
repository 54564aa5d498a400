"""The vcd process beside the driver, which plans the run, takes the answers and prints them."""

import contextlib
import json
import os
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from .batches import Batch
from .steps import Json


@dataclass(frozen=True)
class Plan:
    """The files to deal with. The fields with defaults are for detection and for duplicates."""

    folder: Path
    files: list[Json]
    db: Path = Path()
    references: int = 0
    reference_seconds: int = 0
    read_flags: list[str] = field(default_factory=list)
    search_flags: list[str] = field(default_factory=list)
    reads_files: bool = True
    prefer: list[Path] = field(default_factory=list)

    @property
    def sizes(self) -> list[int]:
        return [file["bytes"] for file in self.files]


class CoordinatorGoneError(Exception):
    """The coordinator has ended early and has said why, or its reader has all it wants."""


class Coordinator:
    """Runs `vcd cluster COMMAND` on the user's standard streams. Leaving waits for its end."""

    def __init__(self, vcd: str, command: str, arguments: Sequence[str]) -> None:
        plan_in, plan_out = os.pipe()
        answers_in, answers_out = os.pipe()
        pipes = {"VCD_CLUSTER_PLAN": plan_out, "VCD_CLUSTER_ANSWERS": answers_in}
        self._process = subprocess.Popen(
            [vcd, "cluster", command, *arguments],
            env=os.environ | {name: f"/dev/fd/{pipe}" for name, pipe in pipes.items()},
            pass_fds=tuple(pipes.values()),
        )
        for pipe in pipes.values():
            os.close(pipe)
        self._plan, self._answers = os.fdopen(plan_in, "rb"), os.fdopen(answers_out, "wb")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.finish()
        self._plan.close()
        self._process.wait()

    @property
    def status(self) -> int:
        """How it ended, as a shell would say."""
        code = self._process.returncode
        return code if code >= 0 else 128 - code

    def read_plan(self) -> Plan | None:
        """Waits for the next plan. There is none if no more files need a node."""
        line = self._plan.readline()
        if not line.endswith(b"\n"):
            return None
        fields = json.loads(line)
        for key in fields.keys() & {"folder", "db"}:
            fields[key] = as_path(fields[key])
        fields["prefer"] = [as_path(folder) for folder in fields.get("prefer", [])]
        return Plan(**fields)

    def done(self, batch: Batch, answer: Json) -> None:
        self._send({"batch": {"files": batch, "result": {"done": answer}}})

    def lost(self, batch: Batch, cause: str) -> None:
        self._send({"batch": {"files": batch, "result": {"lost": as_text(cause)}}})

    def note(self, line: str) -> None:
        """Has a line printed above the progress bar."""
        self._send({"note": as_text(line)})

    def stop(self, reason: str) -> None:
        """Has the run end with an error."""
        with contextlib.suppress(CoordinatorGoneError):
            self._send({"stop": as_text(reason)})

    def end_plan(self) -> None:
        """Says that nothing more will come for this plan."""
        self._send("end")

    def finish(self) -> None:
        """Says that nothing more will come."""
        with contextlib.suppress(BrokenPipeError):
            self._answers.close()

    def check_alive(self) -> None:
        if self._process.poll() is not None:
            raise CoordinatorGoneError

    def _send(self, message: Json) -> None:
        try:
            self._answers.write(json.dumps(message).encode() + b"\n")
            self._answers.flush()
        except BrokenPipeError:
            raise CoordinatorGoneError from None


def as_path(sent: Json) -> Path:
    return Path(os.fsdecode(bytes(sent["Unix"])))


def as_text(line: str) -> str:
    """Spells out the bytes of a path that are not UTF-8, which JSON cannot carry."""
    return os.fsencode(line).decode(errors="backslashreplace")
