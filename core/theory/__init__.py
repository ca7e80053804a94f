"""The classical algorithms, with their intermediate results."""

__all__: list[str] = []
