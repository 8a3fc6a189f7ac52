"""A linear program as plain arrays."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from atfm.arrays import Floats


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise `cost @ x` with `row_lower <= matrix @ x <= row_upper` and `0 <= x <= upper`.

    A row is an equation or has only an upper side (`row_lower` is then `-inf`). `upper` may be
    `inf`. The matrix has no duplicate entries; rows and columns may be empty.
    """

    cost: Floats
    upper: Floats
    matrix: "csc_array[np.float64]"
    row_lower: Floats
    row_upper: Floats
