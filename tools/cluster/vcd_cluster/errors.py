"""The two ways in which work fails. A file that cannot be read is neither: it is an answer."""


class ClusterError(Exception):
    """The run cannot go on. The message names the cause and what to do."""


class CrashError(Exception):
    """vcd died on a node. Another try may succeed."""
