"""One Ray cluster and one set of clips for all tests. Run them under tools/cluster/isolate."""

import contextlib
import os
import shutil
import subprocess

import pytest
from cluster_support import ODD_NAME, Shell, Worker

from cluster.testbed import MARK, Testbed, isolated_environment


@pytest.fixture(scope="session")
def isolation():
    """Every fixture that can start Ray or `vcd-cluster` depends on this one."""
    if MARK not in os.environ:
        pytest.skip("Ray runs only without a network: use tools/cluster/isolate pytest")
    with isolated_environment():
        yield


@pytest.fixture(scope="session")
def testbed(isolation):
    with contextlib.closing(Testbed()) as testbed:
        yield testbed


@pytest.fixture(scope="session")
def both_workers(testbed, tmp_path_factory):
    return [Worker(testbed, tmp_path_factory.mktemp(name)) for name in ("first", "second")]


@pytest.fixture
def workers(both_workers, testbed):
    """The two worker nodes: alive, with a sound vcd and an empty log."""
    for worker in both_workers:
        worker.restore()
    testbed.wait_for_nodes()
    return both_workers


@pytest.fixture
def shell(isolation, tmp_path, footage):
    """Runs commands in a folder of the test's own, with links to the clips."""
    for name in ("refs", "queries", "still.png", "whole.vcd"):
        (tmp_path / name).symlink_to(footage / name)
    with contextlib.closing(Shell(tmp_path)) as shell:
        yield shell


@pytest.fixture
def on_cluster(shell, testbed, workers):
    """As `shell`, and `vcd-cluster` joins the head."""
    shell.address = testbed.address
    return shell


@pytest.fixture(scope="session")
def footage(tmp_path_factory):
    """Six references, queries that copy from several each, and one machine's index."""
    root = tmp_path_factory.mktemp("footage")

    def ffmpeg(arguments):
        subprocess.run(["ffmpeg", "-v", "error", *arguments.split()], cwd=root, check=True)

    def montage(name, *sources):
        inputs = "".join(f"-ss 2 -t 6 -i {source}.mp4 " for source in sources)
        ffmpeg(f"{inputs} -filter_complex concat={len(sources)} -preset ultrafast {name}.mp4")

    names = ["refs/a", "refs/b", "refs/c", "refs/deep/d", "refs/e", "queries/unrelated"]
    for seed, name in enumerate(names):
        scene = [os.environ["VCD_TESTDATA"], "scene", str(seed), str(9 + seed), f"{name}.mp4"]
        subprocess.run(scene, cwd=root, check=True)
    montage("queries/backwards", "refs/e", "refs/c", "refs/a")
    montage("queries/two", "refs/b", "refs/deep/d")
    ffmpeg("-ss 4 -i refs/a.mp4 -frames:v 1 still.png")
    # Twins in different parts: their copies tie in time and in score.
    shutil.copy(root / "refs/a.mp4", root / "refs" / ("z" + ODD_NAME))
    (root / "queries/two.mp4").rename(root / "queries" / ODD_NAME)
    for folder in ("refs", "queries"):
        (root / folder / "notes.txt").write_text("Not a video.\n")
    subprocess.run([os.environ["VCD"], "index", "refs", "--db=whole.vcd"], cwd=root, check=True)
    return root
