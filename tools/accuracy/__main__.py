"""Writes OUT/queries and OUT/truth.csv, for `vcd detect` and `vcd eval`."""

import argparse
import csv
import random
import subprocess
from pathlib import Path

from accuracy.edits import SETS, Edit
from accuracy.footage import lengths, pick

FRAME = "scale=400:224,setsar=1,fps=25,format=yuv420p"
FILLER_SECONDS = 2.0


def write_query(edit: Edit, parts: list[tuple[Path, float]], out: Path) -> None:
    """Edits the first part, with the second at hand, and sets it between the last two."""
    seconds = [edit.seconds * edit.speed, edit.seconds, FILLER_SECONDS, FILLER_SECONDS]
    command = ["ffmpeg", "-v", "error", "-y"]
    for (path, start), length in zip(parts, seconds, strict=True):
        command += ["-ss", str(start), "-t", str(length), "-i", str(path)]
    graph = (
        f"[0:v]setpts=(PTS-STARTPTS)/{edit.speed},{FRAME}[copy];[1:v]{FRAME}[other];"
        f"{edit.graph},{FRAME},"
        f"tpad=stop_mode=clone:stop=25,trim=duration={edit.seconds}[edited];"
        f"[2:v]{FRAME}[before];[3:v]{FRAME}[after];[before][edited][after]concat=3"
    )
    codec = ["-c:v", "libx264", "-preset", "superfast", "-crf", str(edit.quality)]
    subprocess.run([*command, "-filter_complex", graph, "-an", *codec, str(out)], check=True)


def main() -> None:
    """Makes the queries that the command line asks for."""
    parser = argparse.ArgumentParser(prog="python -m accuracy", description=__doc__)
    parser.add_argument("edits", choices=SETS)
    parser.add_argument("references", type=Path, help="the videos that will be indexed")
    parser.add_argument("others", type=Path, help="unrelated videos that will not")
    parser.add_argument("out", type=Path)
    parser.add_argument("--each", type=int, default=4, help="queries for each edit")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()

    chance = random.Random(args.seed)
    references, others = lengths(args.references), lengths(args.others)
    (args.out / "queries").mkdir(parents=True, exist_ok=True)
    with (args.out / "truth.csv").open("w", newline="") as file:
        truth = csv.writer(file)
        truth.writerow(["query_id", "ref_id", "query_start", "query_end", "ref_start", "ref_end"])
        for name, edit in SETS[args.edits].items():
            for number in range(1, args.each + 1):
                source, start = pick(references, edit.seconds * edit.speed, chance)
                needed = [edit.seconds, FILLER_SECONDS, FILLER_SECONDS]
                parts = [(source, start), *(pick(others, length, chance) for length in needed)]
                query = f"{name}-{number:02}"
                write_query(edit, parts, args.out / "queries" / f"{query}.mp4")
                spans = [FILLER_SECONDS, FILLER_SECONDS + edit.seconds]
                spans += [start, round(start + edit.seconds * edit.speed, 2)]
                truth.writerow([query, source.stem, *spans])


if __name__ == "__main__":
    main()
