"""Continuity where shapes meet: measuring it, matching one shape to another, and joining curves."""

from .joining import join
from .matching import match
from .measure import Joint, continuity
from .search import find_joints

__all__ = ["Joint", "continuity", "find_joints", "join", "match"]
