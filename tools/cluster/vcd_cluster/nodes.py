"""Starts or joins Ray, and learns what its nodes offer."""

import contextlib
import logging
import socket
from collections.abc import Iterator
from dataclasses import dataclass

import ray
from ray.exceptions import RayError, RayTaskError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from .errors import ClusterError
from .tasks import Setup, check_node

# Ray itself tries a wrong address for minutes.
CONNECT_SECONDS = 10


@dataclass(frozen=True)
class Node:
    """A machine that takes tasks."""

    id: str
    cores: int
    memory: int


@contextlib.contextmanager
def connected(address: str | None) -> Iterator[None]:
    """Joins the cluster at `address`, or runs one on this machine for the while."""
    if address is not None:
        check_reachable(address)
    try:
        ray.init(
            address or "local",
            include_dashboard=None if address else False,
            log_to_driver=False,
            logging_level=logging.ERROR,
        )
    except (OSError, RuntimeError, ValueError, RayError) as error:
        action = f"join the Ray cluster at {address}" if address else "start Ray"
        raise ClusterError(f"cannot {action}: {' '.join(str(error).split())}") from None
    try:
        yield
    finally:
        ray.shutdown()


def check_reachable(address: str) -> None:
    host, _, port = address.rpartition("://")[2].rpartition(":")
    if not host or not port.isdecimal():
        return
    try:
        socket.create_connection((host.strip("[]"), int(port)), CONNECT_SECONDS).close()
    except (OSError, OverflowError) as error:
        raise ClusterError(
            f"no Ray head answers at {address} ({error}); start one with `ray start --head`, "
            "or leave out --address to use this machine alone"
        ) from None


def working_nodes() -> list[Node]:
    """The live nodes with cores. A head often has none."""
    known = ray.nodes()  # type: ignore[no-untyped-call]
    offers = {node["NodeID"]: node["Resources"] for node in known if node["Alive"]}
    return [
        Node(node, int(offer["CPU"]), int(offer.get("memory", 0)))
        for node, offer in offers.items()
        if offer.get("CPU", 0) >= 1
    ]


def check_nodes(nodes: list[Node], setup: Setup) -> None:
    """Fails before any work is done if a node could not do its share."""
    places = [NodeAffinitySchedulingStrategy(node.id, soft=False) for node in nodes]
    for check in [check_node.options(scheduling_strategy=place).remote(setup) for place in places]:
        try:
            ray.get(check)
        except RayTaskError as error:
            raise explained(error) from None
        except RayError:
            # The node has just died, and will be given no work.
            continue


def explained(error: RayTaskError) -> ClusterError:
    """What to tell the user about a task that raised."""
    if isinstance(error.cause, ClusterError):
        return ClusterError(*error.cause.args)
    last_line = str(error.cause).strip().rpartition("\n")[2]
    return ClusterError(
        f"a task failed on node {error.ip} ({last_line}); "
        "is the same vcd-cluster installed on every node?"
    )
