"""On a head with two worker nodes, the answers are those of one machine."""

import os
import shutil
import subprocess

from cluster_support import (
    ODD_NAME,
    PROGRAM,
    assert_same_copies,
    command_line,
    files_given,
    install_vcd,
    processes_naming,
    wait_until,
)


def test_an_index_built_by_two_nodes_equals_one_machines(on_cluster, workers):
    first, second = workers
    first.install(f'[ -z "$job" ] || touch {first.hanging}')
    second.hold_until(first.hanging)
    ran = on_cluster.cluster("index refs --format json").exits_with(0)
    plain = on_cluster.vcd("index refs --format json --db plain.vcd")
    assert ran.json() == plain.json()
    assert "2 nodes were busy" in ran.stderr
    assert ran.stderr.splitlines()[-1] == plain.stderr.splitlines()[-1]
    assert first.jobs("index-batch") and second.jobs("index-batch")
    on_cluster.assert_index_is_whole()


def test_a_second_run_sends_only_what_is_missing(on_cluster, workers, footage):
    mine = shutil.copytree(footage / "refs", on_cluster.folder / "mine")
    (mine / "notes.txt").unlink()
    for db in (".vcd", "plain.vcd"):
        on_cluster.vcd(f"index mine --db {db}").exits_with(0)
    assert "6 unchanged" in on_cluster.cluster("index mine").exits_with(0).stderr

    (mine / "b.mp4").rename(mine / "moved.mp4")
    (mine / "c.mp4").touch()
    shutil.copy(footage / "queries/unrelated.mp4", mine / "new.mp4")
    shutil.copy(footage / "queries/backwards.mp4", mine / "e.mp4")
    rows = on_cluster.cluster("index mine --format json").exits_with(0).json()
    assert files_given(workers, "index-batch") == ["e.mp4", "new.mp4"]
    assert rows == on_cluster.vcd("index mine --format json --db plain.vcd").json()
    assert on_cluster.vcd("list").stdout == on_cluster.vcd("list --db plain.vcd").stdout


def test_detection_in_one_part_prints_exactly_what_one_machine_prints(on_cluster):
    line = "detect still.png queries --db whole.vcd --min-score 0.55 --descriptor eh"
    ran = on_cluster.cluster(line).exits_with(0)
    assert ran.stdout == on_cluster.vcd(line).stdout
    assert all(name in ran.stdout for name in ("still.png", "a.mp4", "d.mp4", "e.mp4"))


def test_detection_in_parts_decodes_once_and_finds_one_machines_copies(on_cluster, workers):
    line = "detect still.png queries --db whole.vcd --format json"
    copies = on_cluster.cluster(f"{line} --parts 3").exits_with(0).json()
    assert_same_copies(copies, on_cluster.vcd(line).json())

    queries = ["backwards.mp4", "notes.txt", "still.png", "unrelated.mp4", ODD_NAME]
    assert files_given(workers, "decode") == sorted(queries)
    searches = [job for worker in workers for job in worker.jobs("search")]
    assert sum(map(len, searches)) == 3 * len(queries)
    assert not list((on_cluster.folder / "whole.vcd").glob("cluster-*"))


def test_sound_is_indexed_and_searched_as_on_one_machine(on_cluster):
    for seed in "12":
        song = on_cluster.folder / f"songs/{seed}.flac"
        subprocess.run([os.environ["VCD_TESTDATA"], "music", seed, "8", song], check=True)
    on_cluster.cluster("index songs --sound").exits_with(0)
    line = "detect songs --sound --format json"
    found = on_cluster.cluster(f"{line} --parts 2").exits_with(0).json()
    assert [copy["evidence"] for copy in found] == ["sound", "sound"]
    assert found == on_cluster.vcd(line).json()


def test_duplicates_are_those_of_one_machine_and_a_second_run_sends_only_what_is_new(
    on_cluster, workers, footage
):
    mine = shutil.copytree(footage / "refs", on_cluster.folder / "mine")

    def shrink(name):
        recode = [
            "ffmpeg",
            "-v",
            "error",
            "-i",
            f"{name}.mp4",
            "-s",
            "192x108",
            f"{name}-small.mp4",
        ]
        subprocess.run(recode, cwd=mine, check=True)
        on_cluster.vcd("index mine").exits_with(0)

    line = "dupes --format json --prefer mine/deep"
    shrink("b")
    found = on_cluster.cluster(line).exits_with(0).json()
    assert sorted(pair["relation"] for pair in found) == ["duplicate", "identical"]
    assert all(pair["checked"] for pair in found)
    assert found == on_cluster.vcd(f"{line} --fresh").json()

    shrink("c")
    for worker in workers:
        worker.forget()
    found = on_cluster.cluster(line).exits_with(0).json()
    # The new one is searched, both are aligned, and the first stands for their check.
    assert files_given(workers, "dupes-batch") == ["c-small.mp4"] * 3 + ["c.mp4"]
    assert "Searched 0 of 8 references and compared 0 pairs" in on_cluster.vcd(line).stderr
    assert found == on_cluster.vcd(f"{line} --fresh").json()


def test_with_no_address_ray_starts_here_without_statistics_or_dashboard(shell, monkeypatch):
    monkeypatch.delenv("RAY_USAGE_STATS_ENABLED")
    # Tells this Ray's processes from those of the other tests' head.
    monkeypatch.setenv("RAY_TMPDIR", f"{os.environ['RAY_TMPDIR']}/own")
    (shell.bin / PROGRAM).unlink()
    install_vcd(shell.bin, f'[ -z "$job" ] || until [ -e {shell.bin}/go ]; do sleep 0.1; done')
    driver = shell.start_cluster("index refs")
    wait_until(lambda: (shell.bin / "log").exists() or driver.poll() is not None)
    running = processes_naming(os.environ["RAY_TMPDIR"])
    [server] = [process for process in running if "dashboard.py" in command_line(process)]
    assert "--disable-frontend" in command_line(server)
    assert b"RAY_USAGE_STATS_ENABLED=0" in (server / "environ").read_bytes().split(b"\0")

    (shell.bin / "go").touch()
    shell.finish(driver).exits_with(0)
    wait_until(lambda: not processes_naming(os.environ["RAY_TMPDIR"]))
    shell.assert_index_is_whole()
