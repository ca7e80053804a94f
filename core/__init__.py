"""Exact curves and surfaces on numpy alone. The public names are those in `__all__`; submodules are private."""

# ruff: noqa: F403
from . import bases, construct, edit, formats, joints, make, mesh, query, shapes, theory, transform
from .bases import *
from .checks import GeometryError
from .construct import *
from .edit import *
from .formats import *
from .joints import *
from .make import *
from .mesh import *
from .query import *
from .shapes import *
from .theory import *
from .transform import *

__all__ = ["GeometryError"]
__all__ += bases.__all__
__all__ += construct.__all__
__all__ += edit.__all__
__all__ += formats.__all__
__all__ += joints.__all__
__all__ += make.__all__
__all__ += mesh.__all__
__all__ += query.__all__
__all__ += shapes.__all__
__all__ += theory.__all__
__all__ += transform.__all__
