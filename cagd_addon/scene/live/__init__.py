"""The path from a change to the mesh: `updates`, then `evaluation`, then `writing`; and what keeps it sound."""
