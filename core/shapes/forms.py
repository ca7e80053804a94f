"""Curvature from the two fundamental forms of a surface."""

import numpy as np

from ..checks import Array
from ..vectors import cross, dot


def normal_and_curvatures(du: Array, dv: Array, duu: Array, duv: Array, dvv: Array) -> tuple[Array, Array, Array]:
    """Unit normals, Gaussian and mean curvature from partial derivatives (n, 3). Without a normal all are 0."""
    normals = cross(du, dv)
    metric = dot(normals, normals)
    metric[metric == 0] = np.inf
    normals /= np.sqrt(metric)[:, None]
    uu, uv, vv = (dot(d, normals) for d in (duu, duv, dvv))
    mean = (dot(du, du) * vv - 2 * dot(du, dv) * uv + dot(dv, dv) * uu) / (2 * metric)
    return normals, (uu * vv - uv * uv) / metric, mean
