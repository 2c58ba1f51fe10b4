"""Finding the one line that matters in a Java stack trace."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from pyspark.errors import PySparkException

from tripeel.core import errors
from tripeel.core.errors import EngineError
from tripeel.core.runtime.backend import is_a
from tripeel.core.runtime.environment import PYTHON

_ADVICE = {
    r"No space left on device": (
        "a disk that Spark spills to is full: free some, or name another with"
        " --conf spark.local.dir=FOLDER"
    ),
    r"PYTHON_VERSION_MISMATCH.*?(\d+\.\d+)": (
        f"Spark's executors run Python {{0}} and this program runs {PYTHON}:"
        " set PYSPARK_PYTHON to the same version"
    ),
    r'Cannot run program "(.*?)"': (
        "Spark's executors cannot run {0}: set PYSPARK_PYTHON to a Python that they have"
    ),
    r"OutOfMemoryError|MemoryError|Python worker exited unexpectedly": (
        "Spark ran out of memory, or its Python workers died: lower --task-memory, or raise"
        " spark.executor.memory (spark.driver.memory in local mode) with --conf"
    ),
}


@contextmanager
def explaining() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if explained := explain(error):
            raise explained from error
        raise


def explain(error: Exception) -> BaseException | None:
    """What to raise in place of one of Spark's errors; None for any other."""
    earlier = error.__context__
    while isinstance(earlier, Exception):
        earlier = earlier.__context__
    if isinstance(earlier, KeyboardInterrupt):  # Ctrl-C breaks the link that PySpark then uses.
        return KeyboardInterrupt()
    if is_a(error, "py4j", "Py4JNetworkError"):
        return EngineError("Spark's JVM has died, most often for lack of memory")
    # By name, because the thin client of Spark Connect has no Py4J.
    if not (is_a(error, "py4j") or isinstance(error, PySparkException)):
        return None
    text = _text_of(error)
    if raised := re.search(r"^tripeel\.core\.errors\.(\w+): (.*)", text, re.MULTILINE):
        return getattr(errors, raised[1])(raised[2])
    for pattern, advice in _ADVICE.items():
        if match := re.search(pattern, text):
            return EngineError(advice.format(*match.groups()))
    return EngineError(f"Spark gave up: {first_cause(error)}")


def first_cause(error: Exception) -> str:
    """The last line of a worker's Python traceback, or else Java's first message."""
    text = _text_of(error)
    if python := re.search(r"Traceback \(most recent call last\):\n(?:[ \t].*\n)+(.+)", text):
        return python[1]
    java = re.search(r"(?:Exception|Error): (.+)", text)
    return java[1] if java else text.strip().partition("\n")[0]


def _text_of(error: Exception) -> str:
    try:
        return str(error)
    except Exception:  # The text is fetched from the JVM.
        return "the JVM has died"
