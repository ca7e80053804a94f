"""Operations that change a shape's form and keep the shape."""

__all__: list[str] = []
