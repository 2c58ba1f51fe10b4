"""The formats that files come in. Each is a `File` class in a file of its own."""
