"""Names for the array types. Docstrings give the shapes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

# Any width, and lenient, since NumPy's stubs lose track of widths in arithmetic.
Floats = NDArray[Any]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Array = NDArray[Any]
