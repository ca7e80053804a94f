"""From shapes to one welded mesh."""

from .mesh import Mesh
from .mesher import tessellate

__all__ = ["Mesh", "tessellate"]
