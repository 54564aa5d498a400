"""Picks stretches of the videos in a folder."""

import random
import subprocess
from pathlib import Path


def lengths(folder: Path) -> dict[Path, float]:
    """The seconds of each video in a folder."""
    ask = ["ffprobe", "-v", "error", "-show_entries", "format=duration", "-of", "csv=p=0"]
    videos = sorted(path.resolve() for path in folder.iterdir())
    return {path: float(subprocess.check_output([*ask, path])) for path in videos}


def pick(videos: dict[Path, float], seconds: float, chance: random.Random) -> tuple[Path, float]:
    """A video that is long enough, and where to start in it."""
    path = chance.choice([path for path, length in videos.items() if length > seconds + 0.5])
    return path, round(chance.uniform(0, videos[path] - seconds - 0.3), 2)
