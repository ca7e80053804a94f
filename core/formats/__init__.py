"""Reading and writing geometry files. Each format is a module here that calls `registry.register`."""

from .files import Contents, read, write

__all__ = ["Contents", "read", "write"]
