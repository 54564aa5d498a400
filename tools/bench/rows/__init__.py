"""The rows of the benchmark, by name."""

from collections.abc import Callable

from bench.rows import detection, dupes, indexing, likeness, scale, search, serve, sound
from bench.workbench import Figures, Workbench

ROWS: dict[str, Callable[[Workbench], Figures]] = {
    "peers": search.peers,
    "snake": search.snake,
    "limit": search.limit,
    "search-cores": search.cores,
    "index": indexing.against_decoding,
    "index-peers": indexing.peers,
    "index-cores": indexing.cores,
    "sound": sound.alone,
    "index-sound": sound.with_picture,
    "rescan": indexing.rescan,
    "detect": detection.against_decoding,
    "short": detection.short_query,
    "detect-cores": detection.cores,
    "memory": scale.long_videos,
    "growth": scale.growth,
    "archive": scale.archive,
    "still": scale.still,
    "twins": scale.twins,
    "hidden": scale.hidden,
    "likeness": likeness.likeness,
    "dupes": dupes.growth,
    "dupes-crowd": dupes.crowd,
    "dupes-check": dupes.second_look,
    "serve": serve.against_one_run,
    "serve-load": serve.load,
}
# The largest index needs a disk of its own, so its row runs only when it is named.
USUAL_ROWS = [name for name in ROWS if name != "archive"]
