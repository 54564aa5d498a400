"""Takes screenshots of indexed and of unrelated videos, and counts how often vcd places them."""

import argparse
import csv
import random
import subprocess
from collections import Counter
from pathlib import Path

from accuracy.footage import lengths, pick

EDITS = {
    "plain": "null",
    "small": "scale=200:-2",
    "framed": "pad=iw*1.4:ih*1.6:iw*0.1:ih*0.35:0xe0e0e0",
    "cropped": "crop=iw*0.75:ih*0.75:iw*0.16:ih*0.06",
    "captioned": "drawbox=0:ih*0.8:iw:ih*0.2:white:fill",
}
TOLERANCE_SECONDS = 1.0
VERDICTS = ["right", "other second", "wrong video", "nothing"]


def take_shot(video: Path, second: float, filters: str, out: Path) -> None:
    """Saves one frame as a JPEG of middling quality."""
    source = ["-ss", str(second), "-i", str(video), "-vf", f"scale=iw*sar:ih,setsar=1,{filters}"]
    command = ["ffmpeg", "-v", "fatal", "-y", *source, "-frames:v", "1", "-q:v", "6", str(out)]
    subprocess.run(command, check=True)


def verdict(rows: list[dict[str, str]], video: Path, second: float) -> str:
    """One of VERDICTS. A wrong video outweighs a right one beside it."""
    if not rows:
        return "nothing"
    if any(Path(row["ref_id"]).stem != video.stem for row in rows):
        return "wrong video"
    is_right = abs(float(rows[0]["ref_start"]) - second) <= TOLERANCE_SECONDS
    return "right" if is_right else "other second"


def main() -> None:
    """Prints the verdicts for each edit."""
    parser = argparse.ArgumentParser(prog="python -m accuracy.images", description=__doc__)
    parser.add_argument("references", type=Path, help="videos that are in the index")
    parser.add_argument("others", type=Path, help="unrelated videos that are not")
    parser.add_argument("out", type=Path, help="a folder for the screenshots")
    parser.add_argument("--db", required=True)
    parser.add_argument("--vcd", default="vcd")
    parser.add_argument("--each", type=int, default=50, help="screenshots of each edit")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()

    chance = random.Random(args.seed)
    references, others = lengths(args.references), lengths(args.others)
    kinds = [(name, references, [filters]) for name, filters in EDITS.items()]
    kinds.append(("unrelated", others, list(EDITS.values())))
    args.out.mkdir(parents=True, exist_ok=True)
    print("screenshots", *VERDICTS, sep="\t")
    for name, videos, edits in kinds:
        shots = {}
        for number, filters in enumerate(edits * args.each):
            path = args.out / f"{name}-{number:03}.jpg"
            shots[path] = pick(videos, 0.0, chance)
            take_shot(*shots[path], filters, path)
        command = [args.vcd, "detect", "--db", args.db, "--format", "csv", *map(str, shots)]
        rows = list(csv.DictReader(subprocess.check_output(command, text=True).splitlines()))
        verdicts = Counter(
            verdict([row for row in rows if Path(row["query_id"]).stem == path.stem], *source)
            for path, source in shots.items()
        )
        print(name, *(verdicts[word] for word in VERDICTS), sep="\t")


if __name__ == "__main__":
    main()
