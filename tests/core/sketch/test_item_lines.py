"""The parser of one integer a line, against a regular expression."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.streams import HIGHEST, LOWEST
from tripeel.core.sketch.kernels.item_lines import LONGEST_LINE, first_lines, parse_items
from tripeel.core.sketch.stream import Batch

numbers = st.integers(0, 10**9) | st.integers(-(2**65), 2**65)
lines = st.one_of(
    numbers.map(b"%d".__mod__),
    numbers.map(b"%d\r".__mod__),
    st.text("0123456789+- \t\r/:.\0", max_size=10).map(str.encode),
    st.binary(max_size=9).filter(lambda line: b"\n" not in line),
)


def check(lines):
    items, places, bad = [], [], []
    for number, line in enumerate(lines):
        bare = line.strip(b" \t\r")
        if len(line) > LONGEST_LINE:
            bad.append(number)
        elif re.fullmatch(rb"[+-]?\d+", bare) and LOWEST <= int(bare) <= HIGHEST:
            items.append(int(bare))
            places.append(number)
        elif bare:
            bad.append(number)
    batch = Batch.of(b"".join(line + b"\n" for line in lines))
    found, found_places, *found_bad = parse_items(batch.text, batch.lines)
    assert (found.tolist(), found_places.tolist()) == (items, places)
    assert found_bad == [len(bad), bad[0] if bad else -1]


@settings(max_examples=150)
@given(st.lists(lines, max_size=40))
def test_any_lines(lines):
    check(lines)


def test_numbers_at_every_boundary():
    edges = [10**digits for digits in range(21)] + [2**63, 2**64, 2**64 + 2**63]
    near = [sign * edge + step for edge in edges for sign in (1, -1) for step in (-1, 0, 1)]
    check([b"%d%s" % (number, end) for number in near for end in (b"", b"\r")])


def test_every_stray_byte_in_every_place():
    strays = [bytes([byte]) for byte in range(256) if byte != ord("\n")]
    check([b"1234567"[:at] + stray + b"1234567"[at:] for stray in strays for at in range(8)])


def test_a_line_may_be_only_so_long():
    check([b"5".rjust(LONGEST_LINE + extra, pad) for extra in (0, 1) for pad in (b"0", b" ")])


@pytest.mark.parametrize("most", [0, 1, 1024, 1025, 2999, 3000, 10**6])
@pytest.mark.parametrize("line", [b"\n", b"123\n"])
def test_first_lines(line, most):
    wanted = min(most, 3000)
    assert first_lines(Batch.of(line * 3000).text, most) == (wanted * len(line), wanted)
