"""Tables of numbers as spreadsheets, instruments and people save them."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..checks import MAX_POINTS, Array, GeometryError
from .jobs import Reading
from .text import maybe_real, quoted, reals

# A spreadsheet's #N/A or #REF! is a broken cell, not a comment.
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|//|^\s*%")
_SPACES = re.compile(r"(?<=\d)['’ \u00a0\u2009\u202f](?=\d{3}(?!\d))")
_GROUPED = {
    mark: re.compile(rf"[-+−]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{decimal}\d*)?") for mark, decimal in (",.", ".,")
}

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Table:
    """The `rows` of data as line numbers and cells, the columns that hold numbers, and the text above them."""

    titles: list[str]
    header: list[str]
    rows: list[Row]
    numeric: list[int]

    def label(self, column: int) -> str:
        return quoted(self.header[column]) if self.header and self.header[column] else str(column + 1)


def table_of(job: Reading) -> Table:
    lines = [(number, line) for number, line in enumerate(job.text.split("\n"), 1) if line.strip(' \t\u00a0,;|"')]
    if len(lines) > MAX_POINTS:
        raise GeometryError(f"a table may have {MAX_POINTS:,} rows, and this one has {len(lines):,}")
    content = [(number, text) for number, line in lines if (text := _COMMENT.split(line, 1)[0]).strip()]
    sample = [text for _, text in content[:: len(content) // 50 + 1]]
    separator = min((";", "\t", "|", ",", " "), key=lambda mark: _misfit(sample, mark))
    layouts = Counter(_layout(_cells(text, separator)) for text in reversed(sample))
    width, numeric = next((layout for layout, _ in layouts.most_common() if len(layout[1]) > 1), (0, ()))
    if not numeric:
        raise GeometryError("found no table of points: each row needs at least 2 numbers")
    rows = [(number, _cells(text, separator)) for number, text in job.each(content, end=0.3)]
    first = next(i for i, (_, cells) in enumerate(rows) if _is_data(cells, numeric))
    last = next(i for i in reversed(range(len(rows))) if any(map(_is_number, rows[i][1][: numeric[0] + 1])))
    job.skip("lines of text below the table", len(rows) - 1 - last)
    above = [(n, _cells(line.lstrip("#/% "), separator)) for n, line in lines if n < rows[first][0]]
    above = [(n, cells) for n, cells in above if len(cells) == width and not all(map(_is_number, cells))]
    line, header = above[-1] if above else (0, [])
    for n, cells in above:  # the names may stand above a row of units
        if any(cell.lower() == "x" for cell in cells):
            line, header = n, cells
    titles = [text.strip(f' \t"{separator}') for n, text in content[:first] if n != line]
    titles = [title for title in titles if not title.lower().startswith("sep=") and title != str(last + 1 - first)]
    return Table(titles, header, rows[first : last + 1], list(numeric))


def columns_of(job: Reading, table: Table, columns: list[int], decimal: str) -> Array:
    """The numbers in some columns, (rows, columns)."""
    width = Counter(len(cells) for _, cells in table.rows).most_common(1)[0][0]
    picked = []
    for line, cells in table.rows:
        # Cells that are spare or missing may have shifted the others, unless they follow every number.
        if len(cells) <= max(columns) or (len(cells) != width and _layout(cells)[1] != tuple(table.numeric)):
            raise GeometryError(f"line {line}: expected {max(width, max(columns) + 1)} columns, got {len(cells)}")
        picked.append((line, [_SPACES.sub("", cells[column]) for column in columns]))
    mark = {"point": ".", "comma": ","}.get(decimal) or _decimal_mark(job, picked)
    other = "," if mark == "." else "."
    for line, cells in picked:
        for i, cell in enumerate(cells):
            if other in cell and _is_number(cell):
                if not _GROUPED[other].fullmatch(cell):
                    raise GeometryError(f"line {line}: {quoted(cell)} does not have the table's decimal mark, '{mark}'")
                cells[i] = cell.replace(other, "")
    return np.array([reals(cells, line) for line, cells in job.each(picked, 0.3, 0.6)])


def _decimal_mark(job: Reading, rows: list[Row]) -> str:
    """The mark that most numbers have, of those in which it cannot be grouping thousands."""
    votes, doubts = Counter[str](), []
    for line, cells in rows:
        for cell in cells:
            if (place := max(cell.rfind("."), cell.rfind(","))) < 0:
                continue
            if not _GROUPED[mark := cell[place]].fullmatch(cell):
                votes[mark] += 1
            elif mark == ",":
                doubts.append((line, cell))
    if votes:
        return votes.most_common(1)[0][0]
    if not doubts:
        return "."
    line, cell = doubts[0]
    job.warn(f"line {line}: the comma in {quoted(cell)} was read as a decimal mark; set decimal to point if it is not")
    return ","


def _cells(line: str, separator: str) -> list[str]:
    if '"' in line:
        try:
            cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True))
        except (csv.Error, ValueError):
            cells = [line]
    else:
        cells = line.split(None if separator == " " else separator)
    cells = [cell.strip() for cell in cells]
    if cells and cells[0].startswith(("(", "[", "{")):  # a point as a program prints it
        cells = [cell.strip("()[]{}") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_number(cell: str) -> bool:
    if maybe_real(cell) is not None:
        return True
    cell = _SPACES.sub("", cell)
    return maybe_real(cell) is not None or any(pattern.fullmatch(cell) for pattern in _GROUPED.values())


def _layout(cells: list[str]) -> tuple[int, tuple[int, ...]]:
    return len(cells), tuple(i for i, cell in enumerate(cells) if _is_number(cell))


def _misfit(lines: list[str], separator: str) -> float:
    """How badly a separator splits the lines: rows without two numbers count most, then cells that hold none."""
    layouts = [_layout(_cells(line, separator)) for line in lines]
    rows = [1 - len(numeric) / width for width, numeric in layouts if len(numeric) > 1]
    return 2 * (len(layouts) - len(rows)) / max(len(layouts), 1) + (float(np.median(rows)) if rows else 1)


def _is_data(cells: list[str], numeric: tuple[int, ...]) -> bool:
    """Whether a row is one of the table's, though it may be a broken one."""
    found = _layout(cells)[1]
    return len(found) > 1 and numeric[0] in found
