"""The one array type of the numerical code, and its commonest product."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def gram(rows: Array) -> Array:
    """rows @ rows.T. For a few long rows, BLAS is quicker if it does not see the symmetry."""
    return rows.dot((rows.copy() if len(rows) < 16 else rows).T)
