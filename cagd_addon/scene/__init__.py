"""The scene layer: what a live object stores, and the one path from a change to its mesh."""
