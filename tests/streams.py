"""A count sketch in plain Python, and servers that follow a script."""

import socket
import struct
from collections import Counter
from contextlib import contextmanager, suppress
from fractions import Fraction
from math import fsum
from statistics import median
from threading import Event, Thread

import numpy as np

from tripeel.core.runtime.seeds import salt_for

LOWEST, HIGHEST = -(2**63), 2**63 - 1


def field_product(first, second):
    """Long multiplication and then long division of polynomials over GF(2)."""
    product = 0
    for bit in range(64):
        product ^= (second >> bit & 1) * first << bit
    while product.bit_length() > 64:
        product ^= (2**64 + 0b11011) << (product.bit_length() - 65)
    return product


def field_cube(item):
    word = item % 2**64
    return field_product(field_product(word, word), word)


def naive_sketch(items, depth=9, width=2048, seed=0, bounds=(LOWEST, HIGHEST), top=10):
    """The answers of `tripeel.sketch`, by their JSON keys."""
    rows = [[salt_for(seed, "sketch", row, word) for word in range(6)] for row in range(depth)]
    inside = [item for item in items if bounds[0] <= item <= bounds[1]]
    frequency, places = Counter(inside), {}
    for item in frequency:
        word, cube = item % 2**64, field_cube(item)
        places[item] = [
            (
                (a * (word % 2**32) + b * (word >> 32) + c) % 2**64 // 2**32 * width // 2**32,
                (-1) ** ((d & word) ^ (e & cube) ^ f).bit_count(),
            )
            for a, b, c, d, e, f in rows
        ]
    table = [[0] * width for _ in rows]
    for item in inside:
        for row, (bucket, sign) in zip(table, places[item], strict=True):
            row[bucket] += sign

    def estimate(item):
        seen = zip(table, places[item], strict=True)
        return round(median(Fraction(sign * row[bucket]) for row, (bucket, sign) in seen))

    leaders = sorted(frequency, key=lambda item: (-frequency[item], item))[:top]
    tied = [item for item in frequency if frequency[item] >= frequency[leaders[-1]]]
    errors = [abs(frequency[item] - estimate(item)) / frequency[item] for item in tied]
    scale = len(inside) ** 2 or 1
    return {
        "items": len(items),
        "items_in_range": len(inside),
        "distinct": len(frequency),
        "f2": sum(count**2 for count in frequency.values()) / scale,
        "f2_estimate": float(median(Fraction(sum(n * n for n in row), scale) for row in table)),
        "average_relative_error": fsum(errors) / (len(errors) or 1),
        "top": [
            {"item": it, "frequency": frequency[it], "estimate": estimate(it)} for it in leaders
        ],
    }


def answers(result):
    """The part of a result, or of its JSON, that `naive_sketch` gives."""
    fields = result if isinstance(result, dict) else result.to_dict()
    return {key: fields[key] for key in naive_sketch([], 1, 1)}


def skewed_items(count, seed=0):
    """A few frequent items and many rare ones, of both signs."""
    draws = np.random.default_rng(seed).zipf(1.4, count)
    return np.where(draws % 3, draws, -draws).tolist()


def text_of(items):
    return "".join(f"{item}\n" for item in items).encode()


@contextmanager
def serving(*packets, then="close", pause=0.0):
    """The address of a server that sends its packets, and then closes, resets or is "silent".

    A packet that is a function is called with the connection instead.
    """
    over = Event()

    def serve():
        with suppress(OSError), listener.accept()[0] as client:
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            for packet in packets:
                packet(client) if callable(packet) else client.sendall(packet)
                over.wait(pause)
            if then == "reset":
                client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            elif then == "silent":
                over.wait()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        Thread(target=serve, daemon=True).start()
        try:
            yield f"tcp://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            over.set()


@contextmanager
def refusing():
    """The address of a port that is ours, and on which nothing listens."""
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{bound.getsockname()[1]}"


def flood(client):
    """Send more sevens than any buffers hold, so that some have been counted on return."""
    client.sendall((b"7".rjust(999) + b"\n") * 64_000)


def hw3_arguments(address, *numbers):
    return ["course", "hw3", *numbers, address.rpartition(":")[2], "--host", "127.0.0.1"]
