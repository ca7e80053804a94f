"""Banded matrices: what a basis gives for evaluation and for a change of basis."""

from dataclasses import dataclass

import numpy as np

from ..checks import Array, Indices


@dataclass(frozen=True)
class Band:
    """A matrix of `size` columns whose row i holds `values[i]` from column `first[i]` on, wrapping round."""

    first: Indices
    values: Array
    size: int

    @property
    def columns(self) -> Indices:
        """The column of each entry of `values`."""
        return (self.first[:, None] + np.arange(self.values.shape[1])) % self.size

    def dense(self) -> Array:
        matrix = np.zeros((len(self.first), self.size))
        np.put_along_axis(matrix, self.columns, self.values, axis=1)
        return matrix

    def apply(self, net: Array, axis: int = 0) -> Array:
        """The product with `net` along one axis, in time and memory proportional to the result."""
        rows = net.swapaxes(0, axis)
        flat = rows.reshape(self.size, -1)
        if self.size <= 8 * self.values.shape[1]:
            result = self.dense() @ flat
        else:
            result = np.zeros((len(self.first), flat.shape[1]))
            for columns, values in zip(self.columns.T, self.values.T, strict=True):
                result += values[:, None] * flat[columns]
        return result.reshape(len(self.first), *rows.shape[1:]).swapaxes(0, axis)
