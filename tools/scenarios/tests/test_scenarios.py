"""The scenario script, from generated videos to `vcd bench`."""

import json
import os
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

from scenarios.descriptors import sift, zoned_histogram

TOOLS = Path(__file__).parents[2]


def run_script(*arguments):
    command = [sys.executable, "-m", "scenarios", *arguments]
    return subprocess.run(command, cwd=TOOLS, capture_output=True, text=True)


@pytest.fixture(scope="module")
def videos(tmp_path_factory):
    folder = tmp_path_factory.mktemp("videos")
    for seed, name in [("1", "references"), ("2", "queries")]:
        clip = folder / name / "clip.mp4"
        subprocess.run([os.environ["VCD_TESTDATA"], "scene", seed, "6", clip], check=True)
    return folder


def test_a_histogram_counts_each_zones_colours():
    frame = np.zeros((6, 6, 3), np.uint8)
    frame[0, 4:] = (0, 128, 255)  # BGR: half of the top right zone is orange.
    expected = np.zeros((9, 27))
    expected[:, 0] = 255
    expected[2, [0, 2 * 9 + 1 * 3]] = 128
    assert zoned_histogram(frame).tolist() == [expected.ravel().tolist()]


def test_a_blank_frame_has_no_local_descriptors():
    assert sift(np.zeros((64, 64, 3), np.uint8)).shape == (0, 128)


@pytest.mark.parametrize(("scenario", "width"), [("sift", 128), ("colour", 243)])
def test_bench_reads_the_file_and_finds_a_stronger_snake_after_reordering(videos, scenario, width):
    data = videos / f"{scenario}.h5"
    written = run_script(scenario, videos / "references", videos / "queries", "--out", data)
    assert written.returncode == 0, written.stderr
    with h5py.File(data) as file:
        assert file["train"].shape[1] == file["test"].shape[1] == width

    flags = ["--only", "statistics", "--pivots", "1", "--reorder", "--format", "json"]
    rows = json.loads(subprocess.check_output([os.environ["VCD"], "bench", data, *flags]))
    orders = {row["method"]: row["value"] for row in rows if row["table"] == "snake_orders"}
    assert orders["reordered"] > orders["as given"] + 0.05


def test_a_folder_without_video_is_named(tmp_path):
    outcome = run_script("sift", tmp_path, tmp_path, "--out", tmp_path / "data.h5")
    assert outcome.returncode != 0
    assert str(tmp_path) in outcome.stderr
    assert not (tmp_path / "data.h5").exists()
