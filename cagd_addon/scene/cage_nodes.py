"""The Geometry Nodes tree that deforms a mesh by a cage, as `core.deform` does. There is one for each form of cage.

The cage's own mesh carries a table in two point attributes: the rest frame, its inverse, and the homogeneous net.
So the modifier needs nothing but a pointer to the cage, and copying, appending and rendering take care of themselves.
"""

import hashlib
from collections.abc import Sequence
from itertools import product
from math import factorial
from typing import Any

import bpy
import numpy as np
from bpy.types import NodeSocket, NodeTree

from ...core import Basis, BezierSimplex, Volume
from ...core.checks import Array
from ...core.construct.deformation import span_polynomials

VECTORS, WEIGHTS = "cagd_cage_vector", "cagd_cage_weight"
MARK = "cagd_cage"
CAGE_SOCKET, STRENGTH_SOCKET = "Socket_2", "Socket_3"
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
    for tree in bpy.data.node_groups:
        if tree.get(MARK) == form and tree.library is None:
            return tree
    tree = bpy.data.node_groups.new(".CAGD Cage", "GeometryNodeTree")
    tree[MARK] = form
    tree.interface.new_socket("Geometry", in_out="INPUT", socket_type="NodeSocketGeometry")
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    tree.interface.new_socket("Cage", description="The cage to deform by", socket_type="NodeSocketObject")
    strength = tree.interface.new_socket("Strength", description="0 is the rest shape", socket_type="NodeSocketFloat")
    strength.default_value = 1.0
    _Deformer(tree).build(cage)
    return tree


class _Deformer:
    """Arguments of its methods are sockets or constants."""

    def __init__(self, tree: NodeTree) -> None:
        self._tree = tree
        self._geometry, cage, self._strength = self._node("NodeGroupInput").outputs[:3]
        self._cage = self._node("GeometryNodeObjectInfo", cage, transform_space="RELATIVE").outputs

    def build(self, cage: Cage) -> None:
        back = self._node("FunctionNodeInvertMatrix", self._cage["Transform"]).outputs[0]
        position = self._node("GeometryNodeInputPosition").outputs[0]
        local = self._node("FunctionNodeTransformPoint", position, back).outputs[0]
        offset = self._vector("SUBTRACT", local, self._row(_CORNER))
        shares = [self._vector("DOT_PRODUCT", offset, self._row(_INVERSE + i)) for i in range(3)]
        shares, moved = self._volume(cage, shares) if isinstance(cage, Volume) else self._tetrahedron(cage, shares)
        rest = self._row(_CORNER)
        for i, share in enumerate(shares):
            rest = self._vector("MULTIPLY_ADD", self._row(i), share, rest)
        step = self._vector("MULTIPLY", self._vector("SUBTRACT", moved, rest), self._strength)
        step = self._node("FunctionNodeTransformDirection", step, self._cage["Transform"]).outputs[0]
        placed = self._node("GeometryNodeSetPosition", self._geometry, self._row(0, WEIGHTS), None, step)
        self._node("NodeGroupOutput", placed.outputs[0])

    def _volume(self, cage: Volume, shares: list[NodeSocket]) -> tuple[list[NodeSocket], NodeSocket]:
        shares = [self._math("MINIMUM", self._math("MAXIMUM", share, 0), 1) for share in shares]
        _, n, m = cage.weights.shape
        first: Any = _NET
        factors = []
        for basis, share, stride in zip(cage.bases, shares, (n * m, m, 1), strict=True):
            start, values = self._basis(basis, share)
            first = self._math("MULTIPLY_ADD", start, stride, first)
            factors.append(values)
        picks = np.array(list(product(*(range(p + 1) for p in cage.degree))))
        return shares, self._sum(factors, picks, first, picks @ (n * m, m, 1))

    def _basis(self, basis: Basis, share: NodeSocket) -> tuple[Any, list[Any]]:
        """The first function that acts at a share of the domain, and the values of all that do."""
        breaks, firsts, coefficients = span_polynomials(basis)
        span: Any = 0
        for knot in breaks[1:-1]:
            span = self._math("ADD", span, self._math("GREATER_THAN", share, knot))
        middle, half = self._pick(span, (breaks[:-1] + breaks[1:]) / 2), self._pick(span, np.diff(breaks) / 2)
        s = self._math("DIVIDE", self._math("SUBTRACT", share, middle), half)
        values = []
        for powers in coefficients.T:
            value = self._pick(span, powers[-1])
            for by_span in powers[-2::-1]:
                value = self._math("MULTIPLY_ADD", value, s, self._pick(span, by_span))
            values.append(value)
        return self._pick(span, firsts), values

    def _tetrahedron(self, cage: BezierSimplex, shares: list[NodeSocket]) -> tuple[list[NodeSocket], NodeSocket]:
        last = self._math("SUBTRACT", 1, self._total(shares))
        clamped = [self._math("MAXIMUM", share, 0) for share in (*shares, last)]
        total = self._total(clamped)
        coordinates = [self._math("DIVIDE", share, total) for share in clamped]
        # A Bernstein polynomial is n! times a product of these; the n! cancels against the denominator.
        factors = [
            [1.0, *(self._math("DIVIDE", self._math("POWER", c, k), factorial(k)) for k in range(1, cage.degree + 1))]
            for c in coordinates
        ]
        return coordinates[:3], self._sum(factors, cage.indices, _NET, np.arange(len(cage.points)))

    def _sum(self, factors: list[list[Any]], picks: Any, first: Any, offsets: Any) -> NodeSocket:
        """The point of the net's rows `first` + `offsets`, each times the product of the factors that it picks."""
        end = self._node("GeometryNodeRepeatOutput")
        start = self._node("GeometryNodeRepeatInput")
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
            factor = self._pick(self._math("MODULO", digits, 8), values)
            value = factor if value is None else self._math("MULTIPLY", value, factor)
            digits = self._math("FLOOR", self._math("DIVIDE", digits, 8))
        row = self._math("ADD", first, digits)
        link = self._tree.links.new
        link(self._math("ADD", term, 1), end.inputs["Term"])
        link(self._vector("MULTIPLY_ADD", self._row(row), value, start.outputs["Point"]), end.inputs["Point"])
        link(self._math("MULTIPLY_ADD", self._row(row, WEIGHTS), value, start.outputs["Weight"]), end.inputs["Weight"])
        return self._vector("DIVIDE", end.outputs["Point"], end.outputs["Weight"])

    def _row(self, index: Any, name: str = VECTORS) -> NodeSocket:
        kind = "FLOAT_VECTOR" if name == VECTORS else "FLOAT"
        values = self._node("GeometryNodeInputNamedAttribute", name, data_type=kind).outputs[0]
        return self._node("GeometryNodeSampleIndex", self._cage["Geometry"], values, index, data_type=kind).outputs[0]

    def _pick(self, index: Any, values: Any) -> Any:
        if len(values) == 1:
            return values[0]
        node = self._node("GeometryNodeIndexSwitch", data_type="FLOAT")
        for _ in range(len(values) - len(node.index_switch_items)):
            node.index_switch_items.new()
        self._feed(node, [index, *values])
        return node.outputs[0]

    def _total(self, values: Sequence[Any]) -> Any:
        return values[0] if len(values) == 1 else self._math("ADD", values[0], self._total(values[1:]))

    def _math(self, operation: str, *arguments: Any) -> NodeSocket:
        return self._node("ShaderNodeMath", *arguments, operation=operation).outputs[0]

    def _vector(self, operation: str, *arguments: Any) -> NodeSocket:
        node = self._node("ShaderNodeVectorMath", *arguments, operation=operation)
        return node.outputs["Value" if operation == "DOT_PRODUCT" else "Vector"]

    def _node(self, kind: str, *arguments: Any, **settings: Any) -> Any:
        node = self._tree.nodes.new(kind)
        column, row = divmod(len(self._tree.nodes), 8)
        node.location = 200 * column, -220 * row
        for name, value in settings.items():
            setattr(node, name, value)
        self._feed(node, arguments)
        return node

    def _feed(self, node: Any, arguments: Sequence[Any]) -> None:
        for i, argument in enumerate(arguments):
            if isinstance(argument, NodeSocket):
                self._tree.links.new(argument, node.inputs[i])
            elif argument is not None:
                node.inputs[i].default_value = argument
