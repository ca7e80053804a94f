"""Questions about shapes: frames, bounds, closest points and intersections."""

from .closest import Closest
from .spacing import equal_length_parameters, parameter_at_length

__all__ = ["Closest", "equal_length_parameters", "parameter_at_length"]
