"""CAGD: exact curves and surfaces, live in Blender. Only `register` and `api` need bpy."""


def register() -> None:
    """Switch the add-on on in the running Blender. Calling it again does nothing."""
    from . import cagd_addon

    cagd_addon.register()


def unregister() -> None:
    """Switch the add-on off. Live objects keep their meshes and definitions."""
    from . import cagd_addon

    cagd_addon.unregister()
