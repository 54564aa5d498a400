"""Times `vcd-cluster` against plain `vcd` on the same cores, and checks that the answers agree.

The job is to index a folder and then to search another. Run it on a quiet machine:

    export PYTHONPATH=tools
    python -m cluster.measure prepare JOB REFS QUERIES --reference-copies 8 --query-copies 2
    tools/cluster/isolate python -m cluster.measure run JOB
"""

import argparse
import contextlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from .testbed import Testbed, isolated_environment

Command = Sequence[str | Path]

# An empty box, which readers of MP4 skip.
MP4_PADDING = b"\0\0\0\x08free"


@dataclass(frozen=True)
class Timing:
    """One run of `vcd` or `vcd-cluster`."""

    seconds: float
    output: bytes
    messages: str


def prepare(options: argparse.Namespace) -> None:
    """Fills the job's folder with `index/`, `detect/` and the searched `references/`."""
    copy_videos(options.references, options.job / "references", 1)
    copy_videos(options.references, options.job / "index", options.reference_copies)
    copy_videos(options.queries, options.job / "detect", options.query_copies)


def copy_videos(source: Path, target: Path, copies: int) -> None:
    """Each copy gets other bytes, since vcd does not decode a content twice."""
    videos = sorted(source.glob("*.mp4"))
    if not videos:
        sys.exit(f"{source} holds no .mp4 file")
    shutil.rmtree(target, ignore_errors=True)
    target.mkdir(parents=True)
    for video in videos:
        content = video.read_bytes()
        for copy in range(copies):
            (target / f"{copy}-{video.name}").write_bytes(content + copy * MP4_PADDING)


def run(options: argparse.Namespace) -> None:
    job: Path = options.job
    with isolated_environment(), tempfile.TemporaryDirectory(dir=job) as folder:
        searched = Path(folder, "searched")
        timed([options.vcd, "index", job / "references", "--db", searched])

        def both(program: Path, *flags: str | Path) -> tuple[Timing, Timing]:
            new = tempfile.mkdtemp(dir=folder)
            index = timed([program, "index", job / "index", "--db", new, *flags])
            return index, timed([program, "detect", job / "detect", "--db", searched, *flags])

        plain = both(options.vcd)
        with contextlib.ExitStack() as stack:
            address = [] if options.local else stack.enter_context(running_nodes())
            driver = Path(sys.executable).with_name("vcd-cluster")
            ours = both(driver, "--vcd", options.vcd, *address)
    print_table(plain, ours)
    if [timing.output for timing in ours] != [timing.output for timing in plain]:
        sys.exit("the answers differ")
    print("\nThe answers are equal.")


def timed(command: Command) -> Timing:
    """Runs a command with JSON as its output. A failure ends the measurement."""
    start = time.monotonic()
    run = subprocess.run([*command, "--format=json"], capture_output=True, check=False)
    seconds, messages = time.monotonic() - start, run.stderr.decode(errors="replace")
    if run.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{messages}")
    print(f"{Path(command[0]).name} {command[1]}: {seconds:.1f} s", file=sys.stderr)
    return Timing(seconds, run.stdout, messages)


@contextlib.contextmanager
def running_nodes() -> Iterator[Command]:
    """Starts a head and a node for each core. Gives the flags that join them."""
    with contextlib.closing(Testbed()) as testbed:
        for _ in os.sched_getaffinity(0):
            testbed.add_node()
        testbed.wait_for_nodes()
        yield ["--address", testbed.address]


def print_table(plain: tuple[Timing, Timing], ours: tuple[Timing, Timing]) -> None:
    def row(name: str, before: float, after: float, balance: str) -> None:
        print(
            f"| {name} | {before:.1f} s | {after:.1f} s | {after / before - 1:+.1%} | {balance} |"
        )

    print("| Job | `vcd` | `vcd-cluster` | Overhead | Least and most busy node |")
    print("| --- | --- | --- | --- | --- |")
    for name, alone, spread in zip(("Index", "Detect"), plain, ours, strict=True):
        busy = re.search(r"were busy for (\S+) to (\S+)", spread.messages)
        row(name, alone.seconds, spread.seconds, f"{busy[1]} s, {busy[2]} s" if busy else "")
    row("Both", sum(run.seconds for run in plain), sum(run.seconds for run in ours), "")


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="cluster.measure", description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    commands = parser.add_subparsers(required=True)
    preparing = commands.add_parser("prepare", help="make a job from copies of MP4 files")
    running = commands.add_parser("run", help="do the job with vcd, then with vcd-cluster")
    for command, action in ((preparing, prepare), (running, run)):
        command.add_argument("job", type=Path, help="the job's folder")
        command.set_defaults(action=action)
    preparing.add_argument("references", type=Path, help="a folder of videos to index")
    preparing.add_argument("queries", type=Path, help="a folder of videos to search for them")
    preparing.add_argument("--reference-copies", type=int, default=1, metavar="N")
    preparing.add_argument("--query-copies", type=int, default=1, metavar="N")
    running.add_argument("--vcd", type=Path, default="target/release/vcd")
    running.add_argument("--local", action="store_true", help="let vcd-cluster start Ray itself")
    options = parser.parse_args()
    options.action(options)


if __name__ == "__main__":
    main()
