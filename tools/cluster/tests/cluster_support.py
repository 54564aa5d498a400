"""Runs the installed `vcd-cluster`, and gives each node a vcd that a test can watch or spoil."""

import itertools
import json
import os
import shlex
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest
import vcd_cluster

# Only a hang takes this long, however slow the machine.
PATIENCE_SECONDS = 150
# Not "vcd", so that one that is installed on this machine is never found instead.
PROGRAM = "vcd-under-test"
ODD_NAME = os.fsdecode(b"- $(exit 9); `x` 'a\" *\n\xff\xc3\xa9.mp4")
PACKAGE_PATH = str(Path(vcd_cluster.__file__).parents[1])

WRAPPER = """#!/usr/bin/env bash
step=$2
vcd() {{ {vcd} "$@" < <(printf '%s\\n' "$job"; exec cat); }}
hang() {{ touch {folder}/hanging; cat >/dev/null; exit 2; }}
case $step in index-batch | decode | search | dupes-batch)
    read -r job
    printf '%s %s\\n' "$step" "$job" >>{folder}/log
esac
{before}
[ -n "$job" ] || exec {vcd} "$@"
vcd "$@"
"""


def install_vcd(folder, before=""):
    """Puts the real vcd into `folder`, behind a script that logs each job and runs `before`."""
    quoted = {"vcd": shlex.quote(os.environ["VCD"]), "folder": shlex.quote(str(folder))}
    script = folder / "script"
    script.write_text(WRAPPER.format(before=before, **quoted))
    script.chmod(0o755)
    script.replace(folder / PROGRAM)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)


def processes_naming(text):
    return [process for process in Path("/proc").glob("[0-9]*") if text in command_line(process)]


def command_line(process):
    try:
        return os.fsdecode((process / "cmdline").read_bytes())
    except OSError:
        return ""


class Worker:
    """A Ray node with its own PATH."""

    def __init__(self, testbed, folder):
        self.testbed, self.folder, self.node = testbed, folder, None
        self.hanging = folder / "hanging"

    def restore(self):
        self.install()
        self.forget()
        if self.node is None:
            self.start()

    def start(self, **settings):
        path = f"{self.folder}:{os.environ['PATH']}"
        self.node = self.testbed.add_node(PATH=path, PYTHONPATH=PACKAGE_PATH, **settings)

    def install(self, before=""):
        install_vcd(self.folder, before)

    def hold_until(self, path):
        """Keeps this node from taking all the work before the other has begun."""
        wait = f"until [ -e {shlex.quote(str(path))} ]; do sleep 0.1; done"
        self.install(f'[ -z "$job" ] || {wait}')

    def forget(self):
        (self.folder / "log").write_text("")
        self.hanging.unlink(missing_ok=True)

    def is_idle(self):
        return not processes_naming(str(self.folder / PROGRAM))

    def kill(self):
        self.testbed.kill(self.node)
        self.node = None

    def jobs(self, step):
        lines = [line.split(" ", 1) for line in (self.folder / "log").read_text().splitlines()]
        return [json.loads(job) for name, job in lines if name == step]


def files_given(workers, step):
    """The name of each file that a node was given, as often as it was."""
    files = [file for worker in workers for job in worker.jobs(step) for file in job]
    return sorted(Path(os.fsdecode(bytes(file["path"]["Unix"]))).name for file in files)


def assert_same_copies(ours, theirs):
    """In a part, another nomination may lead to a copy, which then is fitted a little otherwise."""
    assert [copy["query_id"] for copy in ours] == [copy["query_id"] for copy in theirs] != []
    for earlier, later in itertools.pairwise(ours):
        if earlier["query_id"] == later["query_id"]:
            assert earlier["query_start"] <= later["query_start"]
    by_pair = [{(c["query_id"], c["ref_id"]): c for c in copies} for copies in (ours, theirs)]
    assert by_pair[0].keys() == by_pair[1].keys() and len(by_pair[0]) == len(ours)
    for pair, copy in by_pair[0].items():
        for key in ("query_start", "query_end", "ref_start", "ref_end", "score"):
            slack = 0.05 if key == "score" else 0.5
            assert copy[key] == pytest.approx(by_pair[1][pair][key], abs=slack)


@dataclass
class Ran:
    status: int
    stdout: str
    stderr: str

    def exits_with(self, status):
        assert self.status == status, self.stderr
        assert "Traceback" not in self.stderr, self.stderr
        return self

    def json(self):
        return json.loads(self.stdout)


class Shell:
    """Runs `vcd` and `vcd-cluster` in one folder."""

    def __init__(self, folder):
        self.folder, self.address, self.started = folder, None, []
        self.bin = folder / "bin"
        self.bin.mkdir()
        (self.bin / PROGRAM).symlink_to(os.environ["VCD"])

    def vcd(self, line):
        return self.finish(self._start([os.environ["VCD"], *line.split()]))

    def cluster(self, line):
        return self.finish(self.start_cluster(line))

    def start_cluster(self, line):
        command, *rest = line.split()
        address = ["--address", self.address] if self.address else []
        program = Path(sys.executable).with_name("vcd-cluster")
        return self._start([program, command, "--vcd", PROGRAM, *address, *rest])

    def _start(self, command):
        ours = {"PATH": f"{self.bin}:{os.environ['PATH']}", "PYTHONPATH": PACKAGE_PATH}
        pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
        environment = {**os.environ, **ours, "VCD_DB": ""}
        self.started.append(subprocess.Popen(command, cwd=self.folder, env=environment, **pipes))
        return self.started[-1]

    def finish(self, process):
        output = process.communicate(timeout=PATIENCE_SECONDS)
        return Ran(process.returncode, *map(os.fsdecode, output))

    def close(self):
        for process in self.started:
            process.kill()
            process.wait()

    def assert_index_is_whole(self):
        """The index in ./.vcd is sound and tidy, and answers as one machine's does."""
        self.vcd("check").exits_with(0)
        assert not [path for path in (self.folder / ".vcd").iterdir() if path.is_dir()]
        for line in ("list --format json", "detect queries --format json"):
            ours = self.vcd(line).exits_with(0).json()
            assert len(ours) >= 5
            assert ours == self.vcd(f"{line} --db whole.vcd").json()
