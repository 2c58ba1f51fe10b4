"""The formats that a table can be written in, and which one a name asks for."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from pathlib import PurePath

from tripeel.core.errors import UsageError

_FORMAT_OF_SUFFIX = {
    ".csv": "csv",
    ".gexf": "gexf",
    ".graphml": "graphml",
    **dict.fromkeys((".parquet", ".pq"), "parquet"),
    **dict.fromkeys((".jsonl", ".ndjson"), "jsonl"),
    **dict.fromkeys((".tsv", ".tab", ".txt", ".dat", ".edges", ".edgelist", ".el", ".e"), "tsv"),
}
_ARCHIVE_SUFFIXES = (".gz", ".bz2", ".xz", ".zst")


@dataclass(frozen=True)
class Format:
    name: str
    """For a table: csv, tsv, jsonl, parquet, graphml or gexf."""
    archive: str = ""
    """The suffix of the compression, if there is one."""
    verbatim: bool = False
    """Leave alone the labels that a spreadsheet would run."""

    @staticmethod
    def of(path: str, default: str, verbatim: bool) -> Format:
        """The format that the extension names. `default` serves a name that has none."""
        name = PurePath(path.lower())
        archive = name.suffix if name.suffix in _ARCHIVE_SUFFIXES else ""
        suffix = PurePath(name.stem).suffix if archive else name.suffix
        if not suffix:
            return Format("tsv" if archive else default, archive, verbatim)
        if suffix not in _FORMAT_OF_SUFFIX:
            raise UsageError(
                f"{path}: cannot write {suffix}: use .csv, .tsv, .parquet or .jsonl,"
                " or for edges .graphml or .gexf"
            )
        if archive and _FORMAT_OF_SUFFIX[suffix] == "parquet":
            raise UsageError(f"{path}: Parquet is compressed already: leave out {archive}")
        return Format(_FORMAT_OF_SUFFIX[suffix], archive, verbatim)

    @property
    def suffix(self) -> str:
        return f".{self.name}{self.archive}"

    @property
    def is_graph(self) -> bool:
        """Whether it is one document that describes a graph, and so can hold only an edge table."""
        return self.name in ("graphml", "gexf")

    @property
    def binary(self) -> bool:
        return self.name == "parquet" or bool(self.archive)

    def compress(self, text: bytes) -> bytes:
        """A whole archive. Several, end to end, are one archive, so workers can share the job."""
        if not self.archive:
            return text
        if self.archive == ".gz":
            # Level 6 takes four times as long. Without a time stamp, equal tables are equal files.
            return import_module("gzip").compress(text, compresslevel=2, mtime=0)
        if self.archive == ".bz2":
            return import_module("bz2").compress(text)
        if self.archive == ".xz":
            return import_module("lzma").compress(text, preset=1)
        return import_module("pyarrow").compress(text, "zstd", asbytes=True)
