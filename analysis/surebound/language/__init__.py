"""The SPCF language: from text to a checked syntax tree."""
