"""Random streams that do not depend on the order in which work is done."""

import hashlib

import numpy as np
from numpy.random import Generator


def stream(seed: int, *names: object) -> Generator:
    """A random stream that depends on the seed and the names alone."""
    digest = hashlib.sha256("\0".join(map(str, (seed, *names))).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest))
