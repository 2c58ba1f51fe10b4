"""Turning the user's seed into independent salts for the kernels' hashes."""

from hashlib import blake2b
from secrets import randbits


def settle_seed(seed: int | None) -> int:
    """The user's seed, or a fresh one that is short enough to type."""
    return randbits(32) if seed is None else int(seed)


def salt_for(seed: int, *purpose: str | int) -> int:
    """64 bits that depend only on the seed and the purpose, such as ("colors", run)."""
    return int.from_bytes(blake2b(repr((int(seed), *purpose)).encode(), digest_size=8).digest())
