"""Write a data file for `vcd bench DATA.h5 --reorder` from two folders of videos.

sift    Local descriptors under L2. The queries are those of a few frames, each in random order.
colour  Zoned colour histograms under L1. The queries are 1,000 frames, in random order.
"""

import argparse
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np

from scenarios.descriptors import Bytes, frames, sift, zoned_histogram


@dataclass(frozen=True)
class Scenario:
    describe: Callable[[Bytes], Bytes]
    metric: str
    # So that an hour of video gives a collection that a bench covers in minutes.
    seconds_apart: float
    query_frames: int


SCENARIOS = {
    "sift": Scenario(sift, "euclidean", seconds_apart=10.0, query_frames=3),
    "colour": Scenario(zoned_histogram, "l1", seconds_apart=0.2, query_frames=1000),
}


def describe_folder(folder: Path, scenario: Scenario) -> list[Bytes]:
    """Return the rows of each frame that has any."""
    described = [
        rows
        for video in sorted(folder.rglob("*"))
        if video.is_file()
        for frame in frames(video, scenario.seconds_apart)
        if len(rows := scenario.describe(frame))
    ]
    if not described:
        sys.exit(f"error: {folder}: not a folder with any video that can be described")
    return described


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="scenarios", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("scenario", choices=SCENARIOS)
    parser.add_argument("references", type=Path, help="a folder of videos, for `train`")
    parser.add_argument("queries", type=Path, help="a folder of other videos, for `test`")
    parser.add_argument("--out", type=Path, required=True, metavar="DATA.h5")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    scenario = SCENARIOS[arguments.scenario]
    random = np.random.default_rng(abs(arguments.seed))

    query_frames = describe_folder(arguments.queries, scenario)
    chosen = random.permutation(len(query_frames))[: scenario.query_frames]
    test = np.concatenate([random.permutation(query_frames[frame]) for frame in chosen])
    train = np.concatenate(describe_folder(arguments.references, scenario))
    try:
        with h5py.File(arguments.out, "w") as file:
            file["train"], file["test"] = train, test
            file.attrs["distance"] = scenario.metric
    except OSError as error:
        sys.exit(f"error: cannot write {arguments.out}: {error}")
    print(f"Wrote {len(train)} references and {len(test)} queries", file=sys.stderr)


if __name__ == "__main__":
    main()
