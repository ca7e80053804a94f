"""CAGD's own JSON: shape records under a format version. It keeps every kind of shape to the last bit."""

import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from ..checks import GeometryError
from ..shapes.record import from_record, to_record
from .jobs import Reading, Writing, at
from .registry import Format, register

# Step i turns a document of version i + 1 into one of version i + 2. Steps are only ever appended.
MIGRATIONS: list[Callable[[dict[str, Any]], dict[str, Any]]] = []


def parsed(text: str) -> Any:
    """The value that a JSON text spells."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise GeometryError(f"line {error.lineno}: not valid JSON at column {error.colno}: {error.msg}") from None
    except (RecursionError, ValueError):
        raise GeometryError("the JSON is nested too deeply, or has a number of thousands of digits") from None


def read(job: Reading) -> None:
    document, newest = parsed(job.text), len(MIGRATIONS) + 1
    if not isinstance(document, dict) or document.get("format") != "cagd":
        raise GeometryError('this is not CAGD\'s JSON: it lacks "format": "cagd"')
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise GeometryError(f'"version" must be a whole number from 1, got {version!r:.30}')
    if version > newest:
        raise GeometryError(
            f"the file has format version {version}, and this release reads up to {newest}; update CAGD"
        )
    for migrate in MIGRATIONS[version - 1 :]:
        document = migrate(document)
    if not isinstance(records := document.get("shapes"), list):
        raise GeometryError('"shapes" must be a list')
    for index, record in enumerate(job.each(records), 1):
        with at(f"shape {index}"):
            shape, name = from_record(record), record.get("name") or ""
            if not isinstance(name, str):
                raise GeometryError('"name" must be text')
            job.add(shape, name)


def write(job: Writing) -> None:
    def lines() -> Iterator[str]:
        yield f'{{"format": "cagd", "version": {len(MIGRATIONS) + 1}, "shapes": ['
        for index, (shape, name) in enumerate(job.items(), 1):
            record = ({"name": name} if name else {}) | to_record(shape)
            yield json.dumps(record) + ("," if index < len(job.shapes) else "")
        yield "]}"

    job.write_lines(lines())


def recognize(job: Reading) -> bool:
    return re.search(r'"format"\s*:\s*"cagd"', job.text) is not None


register(Format("json", "CAGD JSON", (".json",), read, write, recognize=recognize, rank=0))
