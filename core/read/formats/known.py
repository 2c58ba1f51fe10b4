"""The list of formats."""

from tripeel.core.read.formats.base import File
from tripeel.core.read.formats.parquet import ParquetFile
from tripeel.core.read.formats.text import TextFile
from tripeel.core.read.locating.inputs import Input

FORMATS: list[type[File]] = [
    ParquetFile,
    TextFile,  # Last, because it takes anything.
]


def format_of(file: Input) -> type[File]:
    return next(each for each in FORMATS if each.recognises(file))
