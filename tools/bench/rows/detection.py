"""`vcd detect` on 720p."""

from functools import partial

from bench.figure import Figure
from bench.footage import PIECE_SECONDS, QUERY_SECONDS
from bench.indexes import MUSCLE_HOURS
from bench.process import interleave, side_by_side
from bench.workbench import CORES, ONE_THREAD, PREPARED, Figures, Workbench


def against_decoding(bench: Workbench) -> Figures:
    """A 10-minute query with 59 and 1,000 synthetic hours indexed, against its bare decode."""
    query = bench.footage.query(QUERY_SECONDS)
    indexes = [bench.indexes.among_distractors(hours) for hours in (MUSCLE_HOURS, 1000)]
    yield PREPARED
    searches = (partial(bench.detect, query, db) for db in indexes)
    decode, muscle, large = interleave(bench.rounds, partial(bench.decode, query), *searches)
    yield Figure.of_time(
        f"vcd detect, {MUSCLE_HOURS} synthetic h / decoding", muscle, decode, most=1.2
    )
    yield Figure.of_time("vcd detect, 1,000 synthetic h / decoding", large, decode, most=1.5)


def short_query(bench: Workbench) -> Figures:
    """A 10-second query with 59 synthetic hours indexed, against the same with 1 hour."""
    query = bench.footage.query(PIECE_SECONDS)
    indexes = [bench.indexes.among_distractors(hours) for hours in (MUSCLE_HOURS, 1)]
    yield PREPARED
    searches = (partial(bench.detect, query, db) for db in indexes)
    large, small = interleave(2 * bench.rounds + 1, *searches)
    yield Figure.of_time(f"10-second query, {MUSCLE_HOURS} synthetic h / 1 h", large, small, most=3)


def cores(bench: Workbench) -> Figures:
    """A 2-minute query on all cores, against as many one-thread processes."""
    query, db = bench.footage.query(120), bench.indexes.among_distractors(MUSCLE_HOURS)
    yield PREPARED
    together, apart = interleave(
        bench.rounds,
        partial(bench.detect, query, db),
        partial(side_by_side, CORES, lambda _: bench.detect(query, db, ONE_THREAD)),
    )
    yield Figure.of_cores(f"vcd detect, {MUSCLE_HOURS} h", together, apart)
