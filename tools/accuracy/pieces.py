"""Cuts videos into pieces, to pair the same people, places and styles at other times."""

import argparse
import subprocess
from pathlib import Path

from accuracy.footage import lengths

SECONDS = 6
# Longer than a piece, so that no two share an instant.
EVERY_SECONDS = 8
MOST_PIECES = 8


def write_piece(source: Path, start: int, out: Path) -> None:
    """Encodes the piece that begins `start` seconds into a video."""
    stretch = ["-ss", str(start), "-t", str(SECONDS), "-i", str(source)]
    codec = ["-c:v", "libx264", "-preset", "superfast", "-crf", "26"]
    subprocess.run(["ffmpeg", "-v", "error", "-y", *stretch, "-an", *codec, str(out)], check=True)


def main() -> None:
    """Writes the pieces into OUT, each named after its video and its first second."""
    parser = argparse.ArgumentParser(prog="python -m accuracy.pieces", description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("out", type=Path)
    args = parser.parse_args()

    args.out.mkdir(parents=True, exist_ok=True)
    for folder in args.folders:
        for video, seconds in lengths(folder).items():
            for start in range(0, int(seconds) - SECONDS + 1, EVERY_SECONDS)[:MOST_PIECES]:
                write_piece(video, start, args.out / f"{video.stem}@{start}.mp4")


if __name__ == "__main__":
    main()
