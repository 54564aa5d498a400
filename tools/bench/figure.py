"""One line of results: our figure, the peer's, and how their ratio stands to its target."""

from dataclasses import dataclass
from math import inf

from bench.process import Cost

HEADING = f"{'':<52}{'Measured':>13}{'Against':>13}{'Ratio':>9}  Target"


@dataclass(frozen=True)
class Figure:
    what: str
    measured: float
    against: float
    unit: str
    # Bounds on `measured / against`.
    least: float = -inf
    most: float = inf
    note: str = ""

    @classmethod
    def of_time(
        cls, what: str, measured: Cost, against: Cost, most: float = inf, note: str = ""
    ) -> "Figure":
        cpu = f"CPU {measured.cpu_seconds:.2f} s against {against.cpu_seconds:.2f} s"
        note = f"{cpu}; {note}" if note else cpu
        return cls(what, measured.seconds, against.seconds, "s", most=most, note=note)

    @classmethod
    def of_memory(cls, what: str, measured: Cost, against: Cost, most: float) -> "Figure":
        return cls(what, measured.peak_bytes / 2**20, against.peak_bytes / 2**20, "MiB", most=most)

    @classmethod
    def of_cores(cls, what: str, together: Cost, apart: Cost) -> "Figure":
        """The ratio is the share of the separate processes' throughput that one process has."""
        what = f"{what}: processes / threads"
        return cls(what, apart.seconds, together.seconds, "s", least=0.9)

    def __str__(self) -> str:
        both = self.measured, self.against
        amounts = "".join(f"{_number(it)} {self.unit}".rjust(13) for it in both)
        line = f"{self.what:<52}{amounts}"
        if self.against:
            ratio = self.measured / self.against
            verdict = "met" if self.least <= ratio <= self.most else "MISSED"
            line += f"{_number(ratio):>9}"
            if self.least > -inf:
                line += f"  at least {_number(self.least)}: {verdict}"
            if self.most < inf:
                line += f"  at most {_number(self.most)}: {verdict}"
        return f"{line}\n    {self.note}" if self.note else line


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
