"""Sources that are Python objects. Each kind has a file of its own."""
