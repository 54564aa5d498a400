"""Keeps Ray supplied with batches, and hands each to the coordinator as it ends."""

import time
from collections import defaultdict, deque

import ray
from ray.exceptions import OutOfMemoryError, RayError, RayTaskError

from .batches import Batch
from .coordinator import Coordinator, CoordinatorGoneError, Plan
from .errors import RETRIES, ClusterError, CrashError
from .jobs import JOBS, Job
from .nodes import Node, check_nodes, connected, explained, working_nodes
from .options import Options
from .steps import Program
from .tasks import Result

# How often, while no task ends, the driver looks whether there is still a point in waiting.
LOOK_SECONDS = 10


def drive(plan: Plan, program: Program, options: Options, coordinator: Coordinator) -> None:
    """Has the plan carried out, and any that follow. The coordinator reports how it went."""
    try:
        with connected(options.address):
            upcoming: Plan | None = plan
            while upcoming is not None:
                nodes = working_nodes()
                job = JOBS[options.command](upcoming, program, options, nodes)
                check_nodes(nodes, job.setup)
                Run(job, coordinator).complete(nodes)
                coordinator.end_plan()
                upcoming = coordinator.read_plan() if options.command == "dupes" else None
    except ClusterError as error:
        coordinator.stop(str(error))
    except CoordinatorGoneError:
        pass


def why_lost(error: Exception) -> str:
    """Why a file was given up. The coordinator puts its name in front."""
    given_up = f"given up after {RETRIES + 1} tries"
    if isinstance(error, OutOfMemoryError):
        advice = "free some, or run fewer tasks at once with a larger --threads"
        return f"Ray stopped it because its node ran out of memory; {given_up}; {advice}"
    return f"{error if isinstance(error, CrashError) else 'its worker or node died'}; {given_up}"


class Run:
    """A job under way. Every file reaches the coordinator exactly once, done or lost."""

    def __init__(self, job: Job, coordinator: Coordinator) -> None:
        self.job, self.coordinator = job, coordinator
        self.waiting = deque(job.batches)
        self.started: dict[Batch, list[ray.ObjectRef[Result]]] = {}
        self.unfinished: dict[ray.ObjectRef[Result], Batch] = {}
        self.core_seconds: defaultdict[str, float] = defaultdict(float)
        self.has_nodes = True

    def complete(self, nodes: list[Node]) -> None:
        start = time.monotonic()
        while self.waiting or self.started:
            while self.waiting and len(self.started) < self.job.window:
                self.start(self.waiting.popleft())
            ended, _ = ray.wait(list(self.unfinished), timeout=LOOK_SECONDS, fetch_local=False)
            for task in ended:
                batch = self.unfinished.pop(task)
                if not any(other in self.unfinished for other in self.started[batch]):
                    self.conclude(batch)
            if not ended:
                self.look_around()
        self.tell_balance(nodes, time.monotonic() - start)

    def start(self, batch: Batch) -> None:
        self.started[batch] = self.job.submit(batch)
        self.unfinished.update(dict.fromkeys(self.started[batch], batch))

    def conclude(self, batch: Batch) -> None:
        try:
            results = ray.get(self.started.pop(batch))
        except RayTaskError as error:
            if not isinstance(error.cause, CrashError | RayError):
                raise explained(error) from None
            self.salvage(batch, error.cause)
        except RayError as error:
            self.salvage(batch, error)
        else:
            for result in results:
                self.core_seconds[result.node] += result.core_seconds
            self.coordinator.done(batch, self.job.answer(results))
        self.job.clear(batch)

    def salvage(self, batch: Batch, error: Exception) -> None:
        """Ray has given up. One file may be to blame, so each gets its chance alone."""
        if len(batch) > 1:
            self.waiting.extendleft((file,) for file in reversed(batch))
        else:
            self.coordinator.lost(batch, why_lost(error))

    def look_around(self) -> None:
        self.coordinator.check_alive()
        had_nodes, self.has_nodes = self.has_nodes, bool(working_nodes())
        if had_nodes and not self.has_nodes:
            self.coordinator.note("The cluster has no node with cores; waiting for one to join")

    def tell_balance(self, nodes: list[Node], seconds: float) -> None:
        """Tells how long each node's cores were busy on average, from the least to the most."""
        busy = [self.core_seconds[node.id] / node.cores for node in {*nodes, *working_nodes()}]
        if len(busy) > 1:
            self.coordinator.note(
                f"{len(busy)} nodes were busy for {min(busy):.1f} to {max(busy):.1f} "
                f"of {seconds:.1f} seconds"
            )
