"""The Geometry Nodes trees that the add-on generates."""
