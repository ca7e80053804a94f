"""The Geometry Nodes tree of a portable object. It reads the stencil that is stored on the mesh as attributes."""

from bpy.types import NodeSocket, NodeTree

from ....core.mesh.tube import SIDES
from .builder import Builder, find_tree

MARK = "cagd_portable"
PREFIX = "cagd_stencil_"
FIXED_SUM, FIXED_WEIGHT = f"{PREFIX}sum", f"{PREFIX}weight"
THICKNESS, MATERIAL = "Socket_2", "Socket_3"


def control_socket(slot: int) -> str:
    return f"Socket_{4 + 2 * slot}"


def weight_socket(slot: int) -> str:
    return f"Socket_{5 + 2 * slot}"


def term_names(k: int) -> tuple[str, str]:
    """The attributes with each vertex's k-th slot, and with that slot's share."""
    return f"{PREFIX}slot_{k}", f"{PREFIX}share_{k}"


def tree_for(slots: int, terms: int) -> NodeTree:
    """The tree for this many controls, of which `terms` act on each vertex. Objects that agree in both share it."""
    form = f"{slots} {terms}"
    if tree := find_tree(MARK, form):
        return tree
    graph = Builder(".CAGD Portable", MARK, form)
    graph.parameter("Thickness", "Float", description="The diameter of a tube around curves", min_value=0.0)
    graph.parameter("Tube Material", "Material")
    for i in range(slots):
        graph.parameter(f"Control {i}", "Object", hide_in_modifier=True)
        graph.parameter(f"Weight {i}", "Float", default_value=1.0)
    geometry, thickness, material, *controls = graph.node("NodeGroupInput").outputs[:-1]
    net = _net(graph, controls[::2], controls[1::2])

    position, radius = graph.value("GeometryNodeInputPosition"), graph.value("GeometryNodeInputRadius")
    total, weight = graph.attribute(FIXED_SUM, "FLOAT_VECTOR"), graph.attribute(FIXED_WEIGHT, "FLOAT")
    for k in range(terms):
        slot, share = map(graph.attribute, term_names(k), ("INT", "FLOAT"))
        total = graph.vector("MULTIPLY_ADD", graph.sample(net, position, slot, "FLOAT_VECTOR"), share, total)
        weight = graph.math("MULTIPLY_ADD", graph.sample(net, radius, slot, "FLOAT"), share, weight)
    mesh = graph.value("GeometryNodeSetPosition", geometry, None, graph.vector("DIVIDE", total, weight))
    thick = graph.math("GREATER_THAN", thickness, 0.0)
    tubes = _with_tubes(graph, mesh, thickness, material)
    graph.node("NodeGroupOutput", graph.value("GeometryNodeSwitch", thick, mesh, tubes, input_type="GEOMETRY"))
    return graph.tree


def _net(graph: Builder, objects: list[NodeSocket], weights: list[NodeSocket]) -> NodeSocket:
    """A point cloud of homogeneous control points, with the weights as its radii."""
    index = graph.value("GeometryNodeInputIndex")

    def listed(values: list[NodeSocket], data_type: str) -> NodeSocket:
        node = graph.node("GeometryNodeIndexSwitch", data_type=data_type)
        for _ in range(len(values) - len(node.index_switch_items)):
            node.index_switch_items.new()
        graph.feed(node, [index, *values])
        return node.outputs[0]

    infos = [graph.node("GeometryNodeObjectInfo", obj, transform_space="RELATIVE") for obj in objects]
    location, weight = listed([info.outputs["Location"] for info in infos], "VECTOR"), listed(weights, "FLOAT")
    # A point of weight 0 is a direction, and counts as it stands.
    factor = graph.math("ADD", weight, graph.math("SUBTRACT", 1.0, graph.math("ABSOLUTE", graph.math("SIGN", weight))))
    return graph.value("GeometryNodePoints", len(objects), graph.vector("MULTIPLY", location, factor), weight)


def _with_tubes(graph: Builder, mesh: NodeSocket, thickness: NodeSocket, material: NodeSocket) -> NodeSocket:
    loose = graph.math("LESS_THAN", graph.value("GeometryNodeInputMeshEdgeNeighbors"), 0.5)
    circle = graph.node("GeometryNodeCurvePrimitiveCircle", SIDES)
    graph.tree.links.new(graph.math("MULTIPLY", thickness, 0.5), circle.inputs["Radius"])
    tubes = graph.node(
        "GeometryNodeCurveToMesh", graph.value("GeometryNodeMeshToCurve", mesh, loose), circle.outputs[0]
    )
    tubes.inputs["Fill Caps"].default_value = True
    joined = graph.node(
        "GeometryNodeJoinGeometry", graph.value("GeometryNodeSetMaterial", tubes.outputs[0], None, material)
    )
    graph.feed(joined, [graph.value("GeometryNodeDeleteGeometry", mesh, loose, domain="EDGE")])
    return joined.outputs[0]
