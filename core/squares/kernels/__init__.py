"""The inner loops that count squares."""
