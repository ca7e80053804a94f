"""Continuity where shapes meet: measuring it, matching one shape to another, and joining curves."""

from .blending import blend
from .joining import join
from .matching import match
from .measure import Joint, continuity
from .search import find_joints

__all__ = ["Joint", "blend", "continuity", "find_joints", "join", "match"]
