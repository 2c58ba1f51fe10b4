"""Reading a source back into plain rows, to compare with what was written."""

import warnings

from tripeel import TripeelWarning
from tripeel._job.sources import Source


def parse(engine, source, **options):
    return Source.of(source, options).read(engine)


def kind_of(source):
    return Source.of(source, {}).table_kind


def rows_of(parsed):
    rows = []
    for block in parsed.blocks.collect():
        pairs = block.pairs.tolist()
        labels = None if block.labels is None else block.labels.to_pylist()
        if parsed.spell:
            keys = block.labels.sort()
            spelled = dict(zip(keys.to_pylist(), parsed.spell(keys).to_pylist(), strict=True))
            labels = [spelled[key] for key in labels]
        rows += [(a, b) if labels is None else (labels[a], labels[b]) for a, b in pairs]
    return rows


def read_quietly(engine, source, **options):
    """The rows of a source that must give no warning."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", TripeelWarning)
        return rows_of(parse(engine, source, **options))


def saved(folder, content, name="edges"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
