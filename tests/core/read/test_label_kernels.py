import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from tripeel.core.read.text.kernels.fields import SPARE, split_fields
from tripeel.core.read.text.kernels.integers import PADDING
from tripeel.core.read.text.labels import RESERVED, Labels

PIECES = ["a", "b", "longer-than-a-word", "à", "©", "\xa0", "\ufeff", *' \t,;"#%{\0\x1a']
IDS = st.lists(st.sampled_from(["a", "b"]) | st.sampled_from(PIECES), max_size=3).map("".join)


def split(line, delimiter):
    text = np.frombuffer(line.encode() + PADDING, np.uint8)
    size = len(text) - len(PADDING)
    flags, offsets = np.zeros(1, np.uint16), np.zeros(3, np.int32)
    fields = np.zeros(size + SPARE, np.uint8)
    found = np.zeros(1, np.int32), flags, offsets, fields
    header = np.frombuffer(b"ab", np.uint8)
    rows = split_fields(text, size, (ord(delimiter), 0, 1, 2), header, *found)
    return rows, flags.tolist(), offsets.tolist(), fields[: offsets[-1]].tobytes()


@given(st.lists(st.tuples(IDS, IDS), min_size=20), st.sampled_from(" \t,;"))
def test_the_short_cut_for_plain_rows_changes_nothing(pairs, delimiter):
    for line in map(delimiter.join, pairs):
        # A space at the end means nothing, but sends the row the long way.
        assert split(line + "\n", delimiter) == split(line + " \n", delimiter)


@given(st.lists(st.lists(st.integers(0, 300), min_size=40), min_size=1, max_size=3))
def test_labels_are_numbered_as_a_dictionary_would(windows):
    labels, known = Labels(), {}
    for window in windows:
        names = [b"x" * (each % 20) + b"%d" % (each // 20) for each in window]
        offsets = np.cumsum([0, *map(len, names)], dtype=np.int32)
        text = np.frombuffer(b"".join(names), np.uint8)
        codes = labels.number(offsets, text, np.ones(len(names), np.bool_))
        assert codes.tolist() == [known.setdefault(name, RESERVED + len(known)) for name in names]
