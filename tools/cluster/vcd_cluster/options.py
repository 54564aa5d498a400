"""What the user asked for."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Options:
    """The parsed command line. `None` leaves a choice to the driver."""

    command: Literal["index", "detect", "dupes"]
    address: str | None
    vcd: str
    threads: int | None
    parts: int | None
    for_vcd: tuple[str, ...]
