"""The inner loops that all readers share."""
