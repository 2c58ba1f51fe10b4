"""Splitting a line into fields in Python, for the few lines that the driver looks at."""

import csv
import re

DELIMITERS = {"\t": "tab", ",": "comma", ";": "semicolon", "|": "pipe", " ": "space"}
BLANKS = " \t\xa0\x1a"


def split(text: str, delimiter: str) -> list[str]:
    """A line's fields, unquoted and trimmed, up to the last that is not empty."""
    if delimiter == " ":
        text = text.replace("\t", " ").strip()
        text = re.sub(r"(\S\s+\S+)\s+\{.*", r"\1", text, count=1) if "{" in text else text
    if '"' in text:
        try:
            fields = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            fields = text.split(delimiter)
    else:
        fields = text.split(delimiter) if delimiter != " " else [*filter(None, text.split(" "))]
    fields = [each.strip(BLANKS) for each in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields
