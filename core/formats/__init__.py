"""Reading and writing geometry files."""

__all__: list[str] = []
