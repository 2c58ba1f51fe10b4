"""The inner loops that count triads."""
