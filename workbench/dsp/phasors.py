"""Long complex exponentials, made cheaply."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Complexes = NDArray[np.complexfloating[Any, Any]]


def phasors(steps: ArrayLike, n: int) -> Complexes:
    """Return a row ``exp(step k)``, k below n, for each step, from only 2 √n exponentials a row."""
    index = np.arange(math.isqrt(n) + 1)
    exponents = np.outer(np.asarray(steps), index)
    table = np.exp(exponents * len(index))[:, :, None] * np.exp(exponents)[:, None, :]
    return table.reshape(len(table), -1)[:, :n]
