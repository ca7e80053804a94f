"""Writing Geometry Nodes trees as expressions."""

from collections.abc import Sequence
from typing import Any

import bpy
from bpy.types import NodeSocket, NodeTree


def find_tree(mark: str, value: object) -> NodeTree | None:
    """The tree of this file that was made with this value of a mark."""
    return next((t for t in bpy.data.node_groups if t.get(mark) == value and t.library is None), None)


class Builder:
    """A new modifier tree with a geometry in and out. Arguments of nodes are sockets, constants, or None to skip."""

    def __init__(self, name: str, mark: str, value: object) -> None:
        self.tree = bpy.data.node_groups.new(name, "GeometryNodeTree")
        self.tree[mark] = value
        for side in ("INPUT", "OUTPUT"):
            self.tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")

    def parameter(self, name: str, kind: str, **settings: Any) -> None:
        """Add an input. Their identifiers are Socket_2, Socket_3 and so on."""
        socket = self.tree.interface.new_socket(name, socket_type=f"NodeSocket{kind}")
        for key, value in settings.items():
            setattr(socket, key, value)

    def node(self, kind: str, *arguments: Any, **settings: Any) -> Any:
        node = self.tree.nodes.new(kind)
        column, row = divmod(len(self.tree.nodes), 8)
        node.location = 200 * column, -220 * row
        for name, value in settings.items():
            setattr(node, name, value)
        self.feed(node, arguments)
        return node

    def feed(self, node: Any, arguments: Sequence[Any]) -> None:
        for socket, argument in zip(list(node.inputs), arguments, strict=False):
            if isinstance(argument, NodeSocket):
                self.tree.links.new(argument, socket)
            elif argument is not None:
                socket.default_value = argument

    def value(self, kind: str, *arguments: Any, **settings: Any) -> NodeSocket:
        """The first output of a new node."""
        return self.node(kind, *arguments, **settings).outputs[0]

    def math(self, operation: str, *arguments: Any) -> NodeSocket:
        return self.value("ShaderNodeMath", *arguments, operation=operation)

    def vector(self, operation: str, *arguments: Any) -> NodeSocket:
        outputs = self.node("ShaderNodeVectorMath", *arguments, operation=operation).outputs
        return outputs[1 if operation == "DOT_PRODUCT" else 0]

    def attribute(self, name: str, data_type: str) -> NodeSocket:
        return self.value("GeometryNodeInputNamedAttribute", name, data_type=data_type)

    def sample(self, geometry: NodeSocket, field: NodeSocket, index: Any, data_type: str) -> NodeSocket:
        return self.value("GeometryNodeSampleIndex", geometry, field, index, data_type=data_type)
