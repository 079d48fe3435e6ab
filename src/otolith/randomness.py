"""Random numbers. Each use has its own stream, so results do not depend on what else is run, or in what order."""

import zlib

import numpy as np


def stream(seed: int, purpose: str, number: int = 0) -> np.random.Generator:
    """The generator for one purpose and, where there are many, one replicate."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode()), number])
