"""The largest inputs that Surebound accepts. docs/limits.md explains each."""

MAX_MODEL_BYTES = 4_000_000
MAX_TOKENS = 400_000
MAX_NESTING = 10_000  # brackets open at once
MAX_DIGITS = 1_000  # in one number
MAX_EXPONENT = 1_000  # the N of 1eN and 1e-N
MAX_TYPE_DEPTH = 100
MAX_TYPE_SIZE = 10_000  # parts of one type, written out in full
MAX_DATA_VALUES = 1_000_000  # in all the data of one model
MAX_BINS = 10_000
MAX_ERRORS = 20  # reported for one model
