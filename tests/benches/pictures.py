"""Pictures for the tests, and a serialiser of pins that shares nothing with the library."""

import numpy as np

CLOCK_WORD = 0b1100011


def picture(width=96, height=24):
    y, x = np.mgrid[:height, :width]
    noise = np.random.default_rng(7).integers(0, 4, (height, width, 3))
    return (np.dstack([2 * x, 2 * x + y, 2 * x + 2 * y]) + noise).astype(np.uint8)


def pin_levels(words):
    """For words of (clocks, ports, lanes), the levels of each bit time: a port's clock first."""
    clocks, ports, _ = words.shape
    pins = np.dstack([np.full((clocks, ports), CLOCK_WORD), words]).reshape(clocks, 1, -1)
    bits = pins >> np.arange(6, -1, -1).reshape(1, 7, 1) & 1
    return (bits << np.arange(bits.shape[2])).sum(axis=2).reshape(-1)
