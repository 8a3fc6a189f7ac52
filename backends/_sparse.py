"""A sparse matrix as the lists that a library without an array interface takes."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array


def entries(
    matrix: "csc_array[np.float64] | csr_array[np.float64]", keys: Sequence[Any] | None = None
) -> list[list[tuple[Any, float]]]:
    """The (index, value) pairs of each column of a CSC matrix, or each row of a CSR matrix.

    With `keys`, a pair has `keys[index]` in place of the index.
    """
    indices = matrix.indices.tolist()
    first = indices if keys is None else map(keys.__getitem__, indices)
    pairs = list(zip(first, matrix.data.tolist(), strict=True))
    return [pairs[begin:end] for begin, end in pairwise(matrix.indptr.tolist())]
