"""Measure vcd beside its peers, interleaved, check the answers and print the ratios.

The exit status is 1 if an answer was wrong or a program failed. A missed target is only printed.
"""

import argparse
import hashlib
import os
import sys
from pathlib import Path

from bench.cache import Cache
from bench.figure import HEADING
from bench.footage import Footage
from bench.indexes import Indexes
from bench.process import BenchError
from bench.rows import ROWS, USUAL_ROWS
from bench.vcd import Vcd
from bench.workbench import CORES, Workbench

TARGET = Path(os.environ.get("CARGO_TARGET_DIR", "target"))


def existing(text: str) -> Path:
    if not Path(text).exists():
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    return Path(text).resolve()


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bench",
        description=__doc__,
        epilog="rows:\n" + "\n".join(f"  {name:<14}{row.__doc__}" for name, row in ROWS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("rows", nargs="*", metavar="ROW", help="what to measure (default: all but archive)")
    add("--videos", type=existing, metavar="DIR", help="references (default: generated scenes)")
    add("--others", type=existing, metavar="DIR", help="unrelated videos (default: the same)")
    add("--distractors", type=existing, metavar="DIR", help="videos to grow large indexes from")
    add("--queries", type=existing, metavar="DIR", help="edited copies (default: plain excerpts)")
    add("--truth", type=existing, metavar="CSV", help="the copies in --queries")
    add("--rounds", type=int, default=3, metavar="N", help="runs behind a median (default: 3)")
    add("--prepare", action="store_true", help="only prepare the rows' data")
    add("--cache", type=Path, default=TARGET / "bench", metavar="DIR", help="holds about 10 GB")
    add("--vcd", type=existing, default=str(TARGET / "release/vcd"), metavar="PROGRAM")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.rows if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]!r}; choose from {', '.join(ROWS)}")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    if bool(arguments.queries) != bool(arguments.truth):
        parser.error("--queries and --truth go together")
    return arguments


def workbench(arguments: argparse.Namespace) -> Workbench:
    # Each choice of footage has a folder of its own in the cache.
    folders = repr([arguments.videos, arguments.others, arguments.distractors])
    cache = Cache(arguments.cache / hashlib.sha256(folders.encode()).hexdigest()[:8])
    vcd = Vcd(arguments.vcd)
    testdata = vcd.program.with_name("vcd-testdata")
    footage = Footage(cache, testdata, arguments.videos, arguments.others)
    indexes = Indexes(cache, vcd, footage, arguments.distractors, arguments.queries)
    edited = (arguments.queries, arguments.truth) if arguments.queries else None
    return Workbench(cache, vcd, footage, indexes, arguments.rounds, edited)


def processor() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, os.uname().machine)


def main() -> int:
    arguments = parse_arguments()
    bench, status = workbench(arguments), 0
    if not arguments.prepare:
        print(f"{processor()}, {CORES} cores, medians of {arguments.rounds}\n{HEADING}", flush=True)
    for name in arguments.rows or USUAL_ROWS:
        try:
            row = ROWS[name](bench)
            next(row)
            for figure in () if arguments.prepare else row:
                print(figure, flush=True)
        except BenchError as error:
            print(f"{name} FAILED: {error}", flush=True)
            status = 1
    return status


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (BenchError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
