"""Questions about shapes: frames, bounds, closest points and intersections."""

__all__: list[str] = []
