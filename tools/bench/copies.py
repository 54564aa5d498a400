"""Copies, reported or true, and how the two compare."""

import csv
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

Span = tuple[float, float]


@dataclass(frozen=True)
class Copy:
    query: str
    reference: str
    spans: tuple[Span, Span]
    # For a grown reference, the video that it was made from.
    source: str | None = None

    def locates(self, true: "Copy") -> bool:
        """Whether the spans overlap by half of their union, in query and reference."""
        return (self.query, self.reference) == (true.query, true.reference) and all(
            2 * (min(a[1], b[1]) - max(a[0], b[0])) >= max(a[1], b[1]) - min(a[0], b[0])
            for a, b in zip(self.spans, true.spans, strict=True)
        )


@dataclass(frozen=True)
class Score:
    found: int
    copies: int
    false_alarms: int
    # Reports on a distractor that was made from a reference which the query does copy.
    own_source: int

    def __str__(self) -> str:
        apart = f", {self.own_source} on distractors from their source" if self.own_source else ""
        return f"{self.found} of {self.copies} copies, {self.false_alarms} false alarms{apart}"


def read(lines: Iterable[str]) -> list[Copy]:
    """Read a CSV file of copies. Videos are known by their stems."""

    def copy(row: dict[str, str]) -> Copy:
        query, reference = (
            (float(row[f"{side}_start"]), float(row[f"{side}_end"])) for side in ("query", "ref")
        )
        path = PurePosixPath(row["ref_id"])
        source = path.parent.name if path.is_relative_to("/grown") else None
        return Copy(Path(row["query_id"]).stem, path.stem, (query, reference), source)

    return [copy(row) for row in csv.DictReader(lines)]


def score(reports: list[Copy], truth: list[Copy]) -> Score:
    pairs = {(true.query, true.reference) for true in truth}
    wrong = [report for report in reports if (report.query, report.reference) not in pairs]
    own_source = sum((report.query, report.source) in pairs for report in wrong)
    found = sum(any(report.locates(true) for report in reports) for true in truth)
    return Score(found, len(truth), len(wrong) - own_source, own_source)
