"""Asking Spark's executors about their own machines."""

import socket
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from pyspark import SparkContext

T = TypeVar("T")


def ask_executors(
    context: SparkContext, function: Callable[..., T], *arguments: Any
) -> dict[str, T]:
    """One task for each slot, which reaches every executor that is idle."""
    if str(context.master).partition("[")[0] == "local":
        return {}
    slots = context.defaultParallelism
    answers = context.parallelize(range(slots), slots).map(partial(_answer, function, arguments))
    return dict(answers.collect())


def _answer(function: Callable[..., T], arguments: tuple[Any, ...], slot: int) -> tuple[str, T]:
    return f"the Spark executor of task {slot} on {socket.gethostname()}", function(*arguments)
