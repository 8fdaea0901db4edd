"""Exit statuses."""

from enum import IntEnum


class Status(IntEnum):
    DONE = 0
    REFUTED = 1
    FAULT = 2  # in the model, the samples or the call
    INCONCLUSIVE = 3
    BUG = 70  # EX_SOFTWARE
    # What a shell reports for the signal: 128 plus its number.
    INTERRUPTED = 130
    CLOSED_PIPE = 141
    TERMINATED = 143
