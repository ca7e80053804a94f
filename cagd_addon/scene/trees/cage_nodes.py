"""The Geometry Nodes tree that deforms a mesh by a cage, as `core.deform` does. There is one for each form of cage.

The cage's own mesh carries a table in two point attributes: the rest frame, its inverse, and the homogeneous net.
So the modifier needs nothing but a pointer to the cage, and copying, appending and rendering take care of themselves.
"""

import hashlib
from collections.abc import Sequence
from itertools import product
from math import factorial
from typing import Any

import numpy as np
from bpy.types import NodeSocket, NodeTree

from ....core import Basis, BezierSimplex, Volume
from ....core.checks import Array
from ....core.construct.deformation import span_polynomials
from .builder import Builder, find_tree

VECTORS, WEIGHTS = "cagd_cage_vector", "cagd_cage_weight"
MARK = "cagd_cage"
CAGE_SOCKET = "Socket_2"
# The table's rows: 3 edges and the corner, 3 rows of the inverse, then the net. Weight 0 is 1 if the table is there.
_CORNER, _INVERSE, _NET = 3, 4, 7

Cage = Volume | BezierSimplex


def table(cage: Cage, frame: Array) -> Array:
    """The rows (x, y, z, w) that the tree reads."""
    head = np.column_stack([np.vstack([frame.T, np.linalg.inv(frame[:, :3])]), np.ones(_NET)])
    return np.vstack([head, cage._net.reshape(-1, 4)])


def form_of(cage: Cage) -> str:
    """A digest of all that a tree depends on."""
    form = [basis.knots.tolist() for basis in cage.bases] if isinstance(cage, Volume) else cage.degree
    return hashlib.blake2b(repr(form).encode(), digest_size=8).hexdigest()


def tree_for(cage: Cage) -> NodeTree:
    form = form_of(cage)
    return find_tree(MARK, form) or _Deformer(form).build(cage)


class _Deformer(Builder):
    def __init__(self, form: str) -> None:
        super().__init__(".CAGD Cage", MARK, form)
        self.parameter("Cage", "Object", description="The cage to deform by")
        self.parameter("Strength", "Float", description="0 is the rest shape", default_value=1.0)
        self._geometry, cage, self._strength = self.node("NodeGroupInput").outputs[:3]
        self._cage = self.node("GeometryNodeObjectInfo", cage, transform_space="RELATIVE").outputs

    def build(self, cage: Cage) -> NodeTree:
        back = self.value("FunctionNodeInvertMatrix", self._cage["Transform"])
        position = self.value("GeometryNodeInputPosition")
        local = self.value("FunctionNodeTransformPoint", position, back)
        offset = self.vector("SUBTRACT", local, self._row(_CORNER))
        shares = [self.vector("DOT_PRODUCT", offset, self._row(_INVERSE + i)) for i in range(3)]
        shares, moved = self._volume(cage, shares) if isinstance(cage, Volume) else self._tetrahedron(cage, shares)
        rest = self._row(_CORNER)
        for i, share in enumerate(shares):
            rest = self.vector("MULTIPLY_ADD", self._row(i), share, rest)
        step = self.vector("MULTIPLY", self.vector("SUBTRACT", moved, rest), self._strength)
        step = self.value("FunctionNodeTransformDirection", step, self._cage["Transform"])
        placed = self.node("GeometryNodeSetPosition", self._geometry, self._row(0, WEIGHTS), None, step)
        self.node("NodeGroupOutput", placed.outputs[0])
        return self.tree

    def _volume(self, cage: Volume, shares: list[NodeSocket]) -> tuple[list[NodeSocket], NodeSocket]:
        shares = [self.math("MINIMUM", self.math("MAXIMUM", share, 0), 1) for share in shares]
        _, n, m = cage.weights.shape
        first: Any = _NET
        factors = []
        for basis, share, stride in zip(cage.bases, shares, (n * m, m, 1), strict=True):
            start, values = self._basis(basis, share)
            first = self.math("MULTIPLY_ADD", start, stride, first)
            factors.append(values)
        picks = np.array(list(product(*(range(p + 1) for p in cage.degree))))
        return shares, self._sum(factors, picks, first, picks @ (n * m, m, 1))

    def _basis(self, basis: Basis, share: NodeSocket) -> tuple[Any, list[Any]]:
        """The first function that acts at a share of the domain, and the values of all that do."""
        breaks, firsts, coefficients = span_polynomials(basis)
        span: Any = 0
        for knot in breaks[1:-1]:
            span = self.math("ADD", span, self.math("GREATER_THAN", share, knot))
        middle, half = self._pick(span, (breaks[:-1] + breaks[1:]) / 2), self._pick(span, np.diff(breaks) / 2)
        s = self.math("DIVIDE", self.math("SUBTRACT", share, middle), half)
        values = []
        for powers in coefficients.T:
            value = self._pick(span, powers[-1])
            for by_span in powers[-2::-1]:
                value = self.math("MULTIPLY_ADD", value, s, self._pick(span, by_span))
            values.append(value)
        return self._pick(span, firsts), values

    def _tetrahedron(self, cage: BezierSimplex, shares: list[NodeSocket]) -> tuple[list[NodeSocket], NodeSocket]:
        last = self.math("SUBTRACT", 1, self._total(shares))
        clamped = [self.math("MAXIMUM", share, 0) for share in (*shares, last)]
        total = self._total(clamped)
        coordinates = [self.math("DIVIDE", share, total) for share in clamped]
        # A Bernstein polynomial is n! times a product of these; the n! cancels against the denominator.
        factors = [
            [1.0, *(self.math("DIVIDE", self.math("POWER", c, k), factorial(k)) for k in range(1, cage.degree + 1))]
            for c in coordinates
        ]
        return coordinates[:3], self._sum(factors, cage.indices, _NET, np.arange(len(cage.points)))

    def _sum(self, factors: list[list[Any]], picks: Any, first: Any, offsets: Any) -> NodeSocket:
        """The point of the net's rows `first` + `offsets`, each times the product of the factors that it picks."""
        end = self.node("GeometryNodeRepeatOutput")
        start = self.node("GeometryNodeRepeatInput")
        start.pair_with_output(end)
        end.repeat_items.clear()
        for kind, name in (("INT", "Term"), ("VECTOR", "Point"), ("FLOAT", "Weight")):
            end.repeat_items.new(kind, name)
        start.inputs["Iterations"].default_value = len(picks)
        term = start.outputs["Term"]
        # One number for each term holds its picks as digits, so that the table is one node.
        digits = self._pick(term, picks @ 8 ** np.arange(len(factors)) + 8 ** len(factors) * offsets)
        value: Any = None
        for values in factors:
            factor = self._pick(self.math("MODULO", digits, 8), values)
            value = factor if value is None else self.math("MULTIPLY", value, factor)
            digits = self.math("FLOOR", self.math("DIVIDE", digits, 8))
        row = self.math("ADD", first, digits)
        link = self.tree.links.new
        link(self.math("ADD", term, 1), end.inputs["Term"])
        link(self.vector("MULTIPLY_ADD", self._row(row), value, start.outputs["Point"]), end.inputs["Point"])
        link(self.math("MULTIPLY_ADD", self._row(row, WEIGHTS), value, start.outputs["Weight"]), end.inputs["Weight"])
        return self.vector("DIVIDE", end.outputs["Point"], end.outputs["Weight"])

    def _row(self, index: Any, name: str = VECTORS) -> NodeSocket:
        kind = "FLOAT_VECTOR" if name == VECTORS else "FLOAT"
        return self.sample(self._cage["Geometry"], self.attribute(name, kind), index, kind)

    def _pick(self, index: Any, values: Any) -> Any:
        if len(values) == 1:
            return values[0]
        node = self.node("GeometryNodeIndexSwitch", data_type="FLOAT")
        for _ in range(len(values) - len(node.index_switch_items)):
            node.index_switch_items.new()
        self.feed(node, [index, *values])
        return node.outputs[0]

    def _total(self, values: Sequence[Any]) -> Any:
        return values[0] if len(values) == 1 else self.math("ADD", values[0], self._total(values[1:]))
