"""Checks on single arguments. They run at the door, so that the core can trust what it gets."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from fractions import Fraction
from functools import wraps
from inspect import signature
from numbers import Integral, Rational, Real
from typing import Any, ParamSpec, TypeVar

from tripeel._job.clock import is_watched
from tripeel._job.keywords import with_keywords
from tripeel._job.progress import python_progress
from tripeel.core.errors import TripeelError, UsageError, rewording, warn
from tripeel.core.runtime.temporary import removed_on_signals

Arguments = ParamSpec("Arguments")
T = TypeVar("T")

_LEAST_BARE_SIZE = 100_000
"""A smaller size without a unit was most likely meant in megabytes or gigabytes."""


def public(function: Callable[Arguments, T]) -> Callable[Arguments, T]:
    """Marks a public function, and hands it every number as one of Python's own.

    A NumPy integer wraps around, which kernels do not check, and JSON cannot hold it.
    A Python caller also gets progress, and messages that name keywords.
    """

    @wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> T:
        plain: Any = {name: _plain_keyword(value) for name, value in keywords.items()}
        with nullcontext() if is_watched() else _for_python(function), removed_on_signals():
            return function(*map(plain_number, arguments), **plain)

    return call


@contextmanager
def _for_python(function: Callable[..., Any]) -> Iterator[None]:
    def reword(message: str) -> str:
        return with_keywords(message, signature(function).parameters)

    token = rewording.set(reword)
    try:
        with python_progress():
            yield
    except TripeelError as error:
        error.args = (reword(str(error)),)
        raise
    finally:
        rewording.reset(token)


def plain_number(value: Any) -> Any:
    """Anything that is not a number, or is one of Python's own, is left as it is."""
    if type(value).__module__ == "numpy" and getattr(value, "ndim", None) == 0:
        value = value[()]
        if not isinstance(value, Real):
            return value.item() if hasattr(value, "item") else value
    if isinstance(value, Integral):
        return value if isinstance(value, bool) else int(value)
    if type(value) is not float and isinstance(value, Real) and not isinstance(value, Rational):
        return float(str(value))  # By its digits: a float32 of 0.1 means a tenth.
    return value


def _plain_keyword(value: Any) -> Any:
    is_pair = type(value) in (tuple, list) and len(value) == 2
    return type(value)(map(plain_number, value)) if is_pair else plain_number(value)


def warn_unused(name: str, given: bool, why: str) -> None:
    if given:
        warn(f"{name} is ignored: {why}")


def check_choice(name: str, value: Any, choices: Sequence[Any]) -> None:
    if value not in choices:
        listed = ", ".join(str(choice) for choice in choices if choice is not None)
        raise UsageError(f"{name} must be one of {listed}, not {value!r}")


def check_integer(name: str, value: Any, least: int | None = None, most: int | None = None) -> None:
    """None passes: it stands for the default."""
    if value is None:
        return
    if not isinstance(value, Integral) or isinstance(value, bool):
        raise UsageError(f"{name} must be an integer, not {value!r}")
    if least is not None and int(value) < least:
        raise UsageError(f"{name} must be at least {least:,}, not {value}")
    if most is not None and int(value) > most:
        raise UsageError(f"{name} must be at most {most:,}, not {value}")


def parse_size(name: str, size: int | str | None) -> int | None:
    """Bytes, from a number or from text such as "512MB", "2 GiB" or Spark's "2g"."""
    if size is None:
        return None
    match = re.fullmatch(r"\s*(\d+(?:\.\d*)?)\s*(?:([kmgt])(i?b)?|b)?\s*", str(size).lower())
    if match:
        base = 1000 if match[3] == "b" else 1024
        count = int(float(match[1]) * base ** " kmgt".index(match[2] or " "))
        if count > 0:
            return count
    raise UsageError(f"{name} must be a size such as 512MB or 2GiB, not {size!r}")


def check_size(name: str, size: int | str | None) -> None:
    count = parse_size(name, size)
    bare = isinstance(size, str) and not size.strip()[-1:].isalpha()
    if count is not None and bare and count < _LEAST_BARE_SIZE:
        warn(f"{name} has no unit, so it is {count:,} bytes: for more, write {count}MB")


def positive_fraction(name: str, value: Any) -> Fraction:
    """A number, or text such as "2.5" or "14/9". A float stands for its shortest decimal form."""
    try:
        text = str(value)
        # Checked as a float first: "1e999999999" would take minutes to spell out.
        if "/" in text or 0 < float(text) < math.inf:
            number = Fraction(text)
            if float(number) > 0:
                return number
    except (ValueError, ZeroDivisionError, OverflowError):
        pass
    raise UsageError(f"{name} must be a positive number, such as 4, 2.5 or 14/9, not {value!r}")
