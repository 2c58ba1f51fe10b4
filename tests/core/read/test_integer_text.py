"""Both integer parsers against Python's own reading of the same text."""

import re
from decimal import Decimal

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tripeel.core.read.text.kernels.integers import PADDING, parse_plain_pairs
from tripeel.core.read.text.kernels.numerals import INTEGER, read_numerals

near_limits = st.builds(
    lambda sign, limit, step: str(sign * limit + step),
    st.sampled_from([1, -1]),
    st.sampled_from([0, 10**8, 10**16, 2**63, 10**19, 2**64, 10**30]),
    st.integers(-2, 2),
)
fields = near_limits | st.text("0019-", max_size=22) | st.text("0012.e+-", max_size=7)


def is_plain(text):
    return bool(re.fullmatch(r"0|-?[1-9]\d*", text)) and abs(int(text)) < 2**63


def numeral(text):
    values, kinds = np.empty(1, np.int64), np.empty(1, np.uint8)
    data = np.frombuffer(bytearray(text.encode() + b"7"), np.uint8)
    read_numerals(np.array([0, len(text)], np.int32), data, values, kinds)
    return int(values[0]) if kinds[0] == INTEGER else None


@settings(max_examples=300)
@given(fields, fields)
def test_the_fast_path_takes_plain_integers_and_nothing_else(source, target):
    line = f"{source},{target}\n".encode()
    pairs = np.empty((4, 2), np.int64)
    rows, _ = parse_plain_pairs(np.frombuffer(line + PADDING, np.uint8), len(line), 44, pairs)
    plain = is_plain(source) and is_plain(target)
    assert pairs[:rows].tolist() == ([[int(source), int(target)]] if plain else [])


@settings(max_examples=300)
@given(fields)
@example("1.5")
@example("1.25e+1")
@example("9e+999")
def test_a_numeral_never_gets_a_wrong_value(text):
    value = numeral(text)
    assert value is None or value == Decimal(text)
    assert value is not None or not is_plain(text)


@given(st.integers(-(2**53), 2**53))
def test_floats_as_python_and_numpy_write_them(number):
    assert numeral(str(float(number))) == numeral(f"{number:.18e}") == number
