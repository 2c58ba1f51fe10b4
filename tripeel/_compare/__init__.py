"""The parts of `compare`: its trials, its results, and their tables and page."""
