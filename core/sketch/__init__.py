"""Count sketches of a stream of integers."""
