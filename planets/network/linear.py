"""Sparse linear systems."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csc_array, sparray
from scipy.sparse.linalg import splu

from planets.network.model import Complexes, Floats

Solver = Callable[[Complexes | Floats], Complexes]


def factorised(matrix: sparray) -> Solver:
    """A function that solves the system for a vector, or for each column of an array."""
    factors = splu(csc_array(matrix))
    # Given several columns at once, the library starts BLAS threads, and on a busy machine takes 60 times as long.
    return lambda targets: np.apply_along_axis(factors.solve, 0, targets)
