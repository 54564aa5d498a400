"""A real Ray head with worker nodes on this machine, for the tests and the measurements."""

import contextlib
import fcntl
import os
import socket
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING
from unittest import mock

if TYPE_CHECKING:
    from ray._private.node import Node

# Set by `isolate`.
MARK = "VCD_ISOLATED"
START_SECONDS = 300
SETTINGS = {
    # A head would still report, once, that usage statistics are off.
    "RAY_USAGE_STATS_REPORT_URL": "",
    # Workers would starve on a loaded machine.
    "RAY_worker_niceness": "0",
    # A killed node is noticed in 5 seconds, not 15. A slow one still has 10 for each answer.
    "RAY_health_check_period_ms": "1000",
    # Ray's own limits suit an idle machine.
    "RAY_raylet_start_wait_time_s": str(START_SECONDS),
    "RAY_worker_register_timeout_seconds": str(START_SECONDS),
    "RAY_agent_register_timeout_ms": str(START_SECONDS * 1000),
    "RAY_memory_monitor_refresh_ms": "0",
}


@contextlib.contextmanager
def isolated_environment() -> Iterator[None]:
    """Keeps Ray's token, sockets and logs in a temporary folder. Refuses a real network."""
    if not is_isolated():
        raise RuntimeError("Ray must have only loopback here: run this under tools/cluster/isolate")
    # Not under $TMPDIR, since the path of a socket may have only 107 bytes.
    with (
        tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as home,
        mock.patch.dict(os.environ, SETTINGS, HOME=home, RAY_TMPDIR=home),
    ):
        # Without this file a head asks the clouds' metadata services where it runs, even with
        # usage statistics off.
        Path(home, "ray_bootstrap_config.yaml").write_text("{}")
        yield


def is_isolated() -> bool:
    """Whether `isolate` started this process, and loopback is indeed all that it has."""
    working = [name for _, name in socket.if_nameindex() if is_up(name)]
    return MARK in os.environ and working == ["lo"]


def is_up(interface: str) -> bool:
    """Some kernels put tunnel devices, which are down, into every new namespace."""
    get_flags, up = 0x8913, 1
    with socket.socket() as probe:
        request = fcntl.ioctl(probe, get_flags, interface.encode().ljust(40, b"\0"))
    return bool(memoryview(request)[16:18].cast("H")[0] & up)


class Testbed:
    """A head that takes no tasks. Use it within `isolated_environment`."""

    __test__ = False

    def __init__(self) -> None:
        from ray.cluster_utils import Cluster

        self._cluster = Cluster()
        self._cluster.add_node(wait=False, num_cpus=0, include_dashboard=False)
        self.address: str = self._cluster.address

    def add_node(self, **environment: str) -> "Node":
        """Starts a node of one core."""
        with mock.patch.dict(os.environ, environment):
            node: Node = self._cluster.add_node(wait=False, num_cpus=1)
        return node

    def wait_for_nodes(self) -> None:
        """Waits until the head counts the added nodes as alive, and the killed ones as dead."""
        self._cluster.wait_for_nodes(timeout=START_SECONDS)

    def kill(self, node: "Node") -> None:
        self._cluster.remove_node(node, allow_graceful=False)

    def close(self) -> None:
        self._cluster.shutdown()  # type: ignore[no-untyped-call]
