"""Formats with a record on each line, which the workers read in ranges of bytes."""
