"""Tables of numbers as spreadsheets, instruments and people save them."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..checks import Array, GeometryError
from .jobs import Reading
from .text import lines_of, maybe_real, quoted, reals

# A spreadsheet's #N/A or #REF! is a broken cell, not a comment.
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|//|^\s*%")
_SPACES = re.compile(r"(?<=\d)['’ \u00a0\u2009\u202f](?=\d{3}(?!\d))")
_GROUPED = {
    mark: re.compile(rf"[-+−]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{decimal}\d*)?") for mark, decimal in (",.", ".,")
}

# What the x, y, z and weight columns are called, in lower case.
NAMES = (
    r"(?<![a-z])x(?![a-z])|^(pos|coord|point)x|^x(pos|coord)|^points[:_]0$|^east(ing)?\b",
    r"(?<![a-z])y(?![a-z])|^(pos|coord|point)y|^y(pos|coord)|^points[:_]1$|^north(ing)?\b",
    r"(?<![a-z])z(?![a-z])|^(pos|coord|point)z|^z(pos|coord)|^points[:_]2$|^(elevation|height|altitude)\b",
    r"^(w|weights?)$",
)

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
    lines = [(number, line) for number, line in enumerate(lines_of(job.text), 1) if line.strip(' \t\u00a0,;|"')]
    content = [(number, text) for number, line in lines if (text := _COMMENT.split(line, 1)[0]).strip()]
    sample = [text for _, text in content[:: len(content) // 50 + 1]]
    separator = min((";", "\t", "|", ",", " "), key=lambda mark: _misfit(sample, mark))
    width, numeric = _usual_layout([_cells(text, separator) for text in sample])
    rows = [(number, _cells(text, separator)) for number, text in job.each(content, end=0.3)]
    # Where blanks part the cells, a title such as "CLARK 11.7" is no broken row.
    start = int(separator == " " and content[0][1].lstrip()[0].isalpha() and not _is_data(rows[0][1], 0, numeric))
    first = next((i for i in range(start, len(rows)) if _is_data(rows[i][1], width, numeric)), start)
    last = len(rows) - 1
    while last > first and not (_is_data(rows[last][1], width, numeric) or _is_number("".join(rows[last][1][:1]))):
        last -= 1
    job.skip("lines of text below the table", len(rows) - 1 - last)
    above = [(n, _cells(line.lstrip("#/% "), separator)) for n, line in lines if n < rows[first][0]]
    above = [(n, cells) for n, cells in above if len(cells) == width and not all(map(_is_number, cells))]
    # The names may stand above a row of units.
    named = [(n, cells) for n, cells in above if any(re.search(NAMES[0], cell.lower()) for cell in cells)]
    line, header = (named or above or [(0, [])])[-1]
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


def _usual_layout(rows: list[list[str]]) -> tuple[int, tuple[int, ...]]:
    """The usual number of cells, and the columns that often hold a number; the others hold labels."""
    layouts = [layout for layout in map(_layout, reversed(rows)) if len(layout[1]) > 1]
    if not layouts:
        raise GeometryError("found no table of points: each row needs at least 2 numbers")
    width, count = Counter(width for width, _ in layouts).most_common(1)[0]
    votes = Counter(column for cells, numeric in layouts if cells == width for column in numeric)
    numeric = tuple(sorted(column for column, times in votes.items() if 10 * times >= count))
    return width, numeric if len(numeric) > 1 else tuple(sorted(votes))


def _is_data(cells: list[str], width: int, numeric: tuple[int, ...]) -> bool:
    """Whether a row is one of the table's. A broken one is, so that it is refused and not taken for a title."""
    found = _layout(cells)[1]
    if cells == ["", *map(str, range(width - 1))]:  # the header that pandas gives to columns without names
        return False
    if len(cells) == width and (len(found) > 1 or any(not cells[i].isdecimal() for i in found)):
        return True
    return len(found) > 1 and numeric[0] in found
