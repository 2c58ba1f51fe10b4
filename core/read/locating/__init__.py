"""From what the user typed to bytes that can be read."""
