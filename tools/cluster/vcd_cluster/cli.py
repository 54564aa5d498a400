"""The `vcd-cluster` command."""

import argparse
import os
import shutil
import signal
import sys
from collections.abc import Sequence
from importlib.metadata import version

from .coordinator import Coordinator
from .errors import RETRIES, ClusterError
from .options import Options
from .steps import identify

INTERRUPTED = 128 + signal.SIGINT
FAILED = 2


def main() -> int:
    """Runs the command. The exit statuses are those of vcd."""
    options = parse(sys.argv[1:])
    try:
        return run(options)
    except ClusterError as error:
        print(f"error: {error}", file=sys.stderr)
        return FAILED
    except KeyboardInterrupt:
        advice = "; the same command goes on from here" if options.command != "detect" else ""
        print(f"\nInterrupted{advice}", file=sys.stderr)
        return INTERRUPTED


def run(options: Options) -> int:
    program = identify(options.vcd, "this machine")
    with Coordinator(options.vcd, options.command, options.for_vcd) as coordinator:
        # Standard output is the coordinator's now. Ray would print there when a node dies.
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        # With nothing to do, or a mistake in the arguments, Ray is not even imported.
        plan = coordinator.read_plan()
        if plan is not None:
            set_ray_defaults(options)
            from .driver import drive

            try:
                drive(plan, program, options, coordinator)
            except KeyboardInterrupt:
                if options.command == "detect":
                    shutil.rmtree(plan.folder, ignore_errors=True)
                raise
    return coordinator.status


def set_ray_defaults(options: Options) -> None:
    """Ray reads these when it is imported. A value that the user has set stands."""
    os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
    # A task that is killed for memory ignores its own limit on retries, and this one is endless.
    os.environ.setdefault("RAY_task_oom_retries", str(RETRIES))
    if options.address is None:
        # On Linux too, this makes a Ray of one machine take the loopback address as its own.
        os.environ.setdefault("RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER", "0")
        # Ray's workers would otherwise yield to every other program, as plain vcd does not.
        os.environ.setdefault("RAY_worker_niceness", "0")


def parse(arguments: Sequence[str]) -> Options:
    """Takes out the options of the cluster, and leaves the rest for vcd in their order."""
    end = arguments.index("--") if "--" in arguments else len(arguments)
    known, rest = make_parser().parse_known_args(arguments[:end])
    return Options(
        command=known.command,
        address=known.address,
        vcd=os.path.abspath(known.vcd) if os.sep in known.vcd else known.vcd,
        threads=known.threads,
        parts=getattr(known, "parts", None),
        for_vcd=(*rest, *arguments[end:]),
    )


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="vcd-cluster",
        description="Index and search with vcd on a Ray cluster. The videos and the index must "
        "have the same paths on every node.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {version('vcd-cluster')}")
    commands = parser.add_subparsers(dest="command", required=True)
    index = commands.add_parser(
        "index",
        help="add videos and folders to the index",
        usage="%(prog)s [OPTIONS] PATH...",
        epilog="--db, --format and --files-from are as in `vcd index`.",
        allow_abbrev=False,
    )
    detect = commands.add_parser(
        "detect",
        help="find copies of the references in videos, folders or still images",
        usage="%(prog)s [OPTIONS] QUERY...",
        epilog="--scratch DIR keeps the decoded queries there, not in the index's folder. "
        "Every other option is as in `vcd detect`.",
        allow_abbrev=False,
    )
    dupes = commands.add_parser(
        "dupes",
        help="find duplicates, contained clips and overlaps among the references",
        usage="%(prog)s [OPTIONS]",
        epilog="Every other option is as in `vcd dupes`.",
        allow_abbrev=False,
    )
    for command in (index, detect, dupes):
        add_cluster_options(command)
    detect.add_argument(
        "--parts",
        type=positive,
        metavar="N",
        help="cut the references into this many parts (default: by the size of the index)",
    )
    return parser


def add_cluster_options(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--address",
        metavar="HOST:PORT",
        help="join the Ray cluster with this head (default: start Ray on this machine)",
    )
    command.add_argument(
        "--vcd",
        default="vcd",
        metavar="PROGRAM",
        help="the vcd to run here and on every node (default: the one on each PATH)",
    )
    command.add_argument(
        "--threads",
        type=positive,
        metavar="N",
        help="cores for each task (default: 1, or more when there are few files)",
    )


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)
