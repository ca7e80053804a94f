"""Import, export and dropping a file: operators and a file handler for each entry in the table of formats."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, ClassVar

import bpy
from bpy.props import BoolProperty, CollectionProperty, EnumProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context, Event, Object
from bpy_extras.io_utils import ExportHelper, ImportHelper, poll_file_object_drop

from ... import core
from ...core import GeometryError
from ...core.checks import MAX_RESOLUTION
from ...core.formats.files import reader
from ...core.formats.jobs import Progress, part_of
from ...core.formats.registry import ENCODING, Format, Option, formats
from ..scene import exchange, selection
from ..scene.properties import is_live
from .base import THICKNESS, Operator, sentence

_PATH: set[Any] = {"HIDDEN", "SKIP_SAVE", "SKIP_PRESET"}


class _FileOperator(Operator):
    entry: ClassVar[Format]
    format_options: ClassVar[Sequence[Option]]
    common: ClassVar[Sequence[str]]

    def settings(self) -> dict[str, Any]:
        values = {option.name: getattr(self, option.name) for option in self.format_options}
        return {name: exchange.as_typed(v) if isinstance(v, float) else v for name, v in values.items()}

    def outcome(self, message: str, warnings: Sequence[str]) -> str | None:
        """One report for all: the status bar shows only the last."""
        if not warnings:
            return message
        self.report({"WARNING"}, ". ".join([message, *map(sentence, warnings)]))
        return None

    def unavailable(self) -> set[Any]:
        """Cancel with the cure if the format cannot be used, before anyone picks a file."""
        try:
            self.entry.require()
        except GeometryError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return set()

    def draw(self, context: Context) -> None:
        self.layout.use_property_split, self.layout.use_property_decorate = True, False
        for name in (*(option.name for option in self.format_options), *self.common):
            self.layout.prop(self, name)


class Import(_FileOperator, ImportHelper):
    bl_options = {"REGISTER", "UNDO", "PRESET"}
    common = "resolution", "use_thickness"

    filepath: StringProperty(name="File Path", description="The file to read", subtype="FILE_PATH", options=_PATH)
    directory: StringProperty(name="Folder", description="The folder of the files", subtype="DIR_PATH", options=_PATH)
    files: CollectionProperty(
        name="Files", description="The files to read", type=bpy.types.OperatorFileListElement, options=_PATH
    )
    resolution: IntProperty(
        name="Resolution",
        description="Mesh segments for each knot span; 0 chooses them",
        min=0,
        max=MAX_RESOLUTION,
        soft_max=64,
    )
    use_thickness: BoolProperty(
        name="Thicken Curves", description="Make curves thin tubes, so that they render", default=True
    )

    def invoke(self, context: Context, event: Event) -> set[Any]:
        return self.unavailable() or self.invoke_popup(context, "Import")

    def check(self, context: Context) -> bool:
        return False

    def run(self, context: Context) -> str | None:
        paths = [Path(bpy.path.abspath(self.directory), file.name) for file in self.files if file.name]
        if not paths and not self.filepath:
            raise GeometryError("choose a file to import")
        paths = paths or [Path(bpy.path.abspath(self.filepath))]
        groups: list[tuple[str, list[core.Shape]]] = []
        warnings: list[str] = []
        with _progress(context) as progress:
            for i, path in enumerate(paths):
                share = part_of(progress, 0.5 * i / len(paths), 0.5 * (i + 1) / len(paths))
                contents = exchange.read(path, format=self._format(path), progress=share, **self.settings())
                groups += contents.objects.items()
                warnings += [f"{path.name}: {w}" if len(paths) > 1 else w for w in contents.warnings]
            made = exchange.place(groups, self.resolution or None, progress=part_of(progress, 0.5, 1))
        for obj, (_, shapes) in zip(made, groups, strict=True):
            if self.use_thickness and all(isinstance(shape, core.Curve) for shape in shapes):
                obj.cagd.thickness = THICKNESS * max(shape._extent for shape in shapes)
        selection.activate(context, *made)
        count = sum(len(shapes) for _, shapes in groups)
        return self.outcome(f"Imported {_some(count, 'shape')} as {_some(len(made), 'object')}", warnings)

    def _format(self, path: Path) -> str:
        """The file's own format if the dialog suits that too: nobody should have to tell two kinds of .json apart."""
        with suppress(GeometryError):
            if _alike(found := reader(path), self.entry):
                return found.name
        return self.entry.name


class Export(_FileOperator, ExportHelper):
    bl_options = {"PRESET"}
    common = ("use_selection",)

    use_selection: BoolProperty(
        name="Selected Only",
        description="Write the selected live objects, and not all that are visible",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def refusal(cls, context: Context) -> str | None:
        return None if any(map(is_live, context.scene.objects)) else "The scene has no live curve or surface"

    def invoke(self, context: Context, event: Event) -> set[Any]:
        if not self.properties.is_property_set("use_selection"):
            self.use_selection = bool(selection.selected(context))
        return self.unavailable() or ExportHelper.invoke(self, context, event)

    def check(self, context: Context) -> bool:
        """Any of the format's extensions will do."""
        return Path(self.filepath).suffix.lower() not in self.entry.extensions and ExportHelper.check(self, context)

    def run(self, context: Context) -> str | None:
        if not self.filepath:
            raise GeometryError("choose a file to write")
        if not (sources := self._sources(context)):
            raise GeometryError(f"no live curve or surface is {'selected' if self.use_selection else 'visible'}")
        with _progress(context) as progress:
            warnings = exchange.save(
                self.filepath, sources, format=self.entry.name, progress=progress, **self.settings()
            )
        return self.outcome(f"Exported {_some(len(sources), 'object')} to {Path(self.filepath).name}", warnings)

    def _sources(self, context: Context) -> list[Object]:
        context.view_layer.update()
        found = selection.selected(context) if self.use_selection else filter(is_live, context.visible_objects)
        return sorted(found, key=lambda obj: obj.name)


class _Drop:
    @classmethod
    def poll_drop(cls, context: Context) -> bool:
        return poll_file_object_drop(context)


@contextmanager
def _progress(context: Context) -> Iterator[Progress]:
    """Shows the share done at the pointer."""
    manager = context.window_manager
    manager.progress_begin(0, 1)
    try:
        yield manager.progress_update
    finally:
        manager.progress_end()


def _some(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def _alike(a: Format, b: Format) -> bool:
    return (a.read_options, a.metres) == (b.read_options, b.metres)


def _property(option: Option) -> Any:
    default = option.default if option.suggested is None else option.suggested
    keywords: dict[str, Any] = {"name": option.label, "description": option.description, "default": default}
    if option.choices:
        keywords["default"] = str(default).upper()
        return EnumProperty(items=[(key.upper(), label, "") for key, label in option.choices.items()], **keywords)
    if isinstance(default, bool | str):
        return (BoolProperty if isinstance(default, bool) else StringProperty)(**keywords)
    if isinstance(default, int):
        return IntProperty(min=int(option.least), max=int(option.most), **keywords)
    return FloatProperty(min=option.least, max=option.most, precision=4, **keywords)


def _operator(base: type, entry: Format, options: Sequence[Option], description: str) -> type:
    verb, patterns = base.__name__, ";".join(f"*{extension}" for extension in entry.extensions)
    glob = StringProperty(name="Filter", description="The files to list", default=patterns, options={"HIDDEN"})
    members = {
        "bl_idname": f"cagd.{verb.lower()}_{entry.name}",
        "bl_label": f"{verb} {entry.label}",
        "bl_description": description,
        "entry": entry,
        "format_options": options,
        "filename_ext": entry.extensions[0],
        "__annotations__": {"filter_glob": glob} | {option.name: _property(option) for option in options},
        "__module__": __name__,
    }
    return type(f"CAGD_OT_{verb.lower()}_{entry.name}", (base,), members)


def _classes(entry: Format, earlier: Sequence[Format]) -> Iterator[type]:
    options = entry.read_options if entry.metres else (*entry.read_options, ENCODING)  # CAD formats fix their own
    yield _operator(Import, entry, options, f"Read {entry.label} files, and add their shapes as live objects")
    if entry.write:
        yield _operator(
            Export, entry, entry.write_options, f"Write the exact shapes of live objects in the format {entry.label}"
        )
    # Where several handlers take an extension, as Blender's own does .obj, Blender asks which one is meant.
    taken = {extension for other in earlier if _alike(other, entry) for extension in other.extensions}
    if extensions := [extension for extension in entry.extensions if extension not in taken]:
        members = {
            "bl_label": entry.label,
            "bl_import_operator": f"cagd.import_{entry.name}",
            "bl_file_extensions": ";".join(extensions),
            "__module__": __name__,
        }
        yield type(f"CAGD_FH_{entry.name}", (_Drop, bpy.types.FileHandler), members)


GENERATED = [cls for i, entry in enumerate(formats()) for cls in _classes(entry, formats()[:i])]
