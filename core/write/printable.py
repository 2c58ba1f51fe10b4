"""Users' text, made safe to show."""


def printable(text: object) -> str:
    """Text with its control characters spelled out, so that a label cannot drive the terminal."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in str(text))
