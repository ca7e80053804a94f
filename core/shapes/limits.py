"""Values at singular parameters, such as poles and cusps, as limits from inside the domain."""

from collections.abc import Callable

import numpy as np

from ..checks import Array
from .shape import Shape

# A derivative below this share of the shape's size, over one span, counts as zero.
VANISHING = 1e-10
_STEP = 4e-3
_EXTRAPOLATION = np.array([6.0, -15.0, 20.0, -15.0, 6.0, -1.0])  # from 1, …, 6 steps to 0


def curvature_limit(shape: Shape, parameters: Array, function: Callable[[Array], Array], power: int = 1) -> Array:
    """The limit of `function`, a curvature to some `power`, at each parameter; ±inf where it has none."""
    step = _STEP * shape._inward(parameters)
    values = np.array([function(parameters + k * step) for k in range(1, len(_EXTRAPOLATION) + 1)])
    near, far = np.abs(values[0]), np.abs(values[1])
    diverges = (near > 1.4 * far) & (near * shape._extent**power > 1e-3)
    return np.where(diverges, np.copysign(np.inf, values[0]), _EXTRAPOLATION @ values)
