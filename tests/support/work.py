"""Counting calls, and shapes to count them on."""

import numpy as np

from cagd import core


def counted(monkeypatch, owner, name):
    """A list that gets the arguments of every call of a function or method from now on."""
    calls, function = [], getattr(owner, name)

    def spy(*arguments, **keywords):
        calls.append(arguments)
        return function(*arguments, **keywords)

    monkeypatch.setattr(owner, name, spy)
    return calls


def nudged(shape, height, index=1):
    """The shape with some points raised."""
    points = shape.points.copy()
    points[index] += (0, 0, height)
    return shape.with_points(points)


def patches(rows, columns):
    """Bicubic patches that form one smooth sheet."""
    x, y = np.mgrid[: rows + 3, : columns + 3]
    return core.to_bezier(core.NurbsSurface(np.dstack([x, y, np.sin(x + 2 * y) / 4])))
