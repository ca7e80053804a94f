"""Text as people really save it: encodings, line ends, separators and spellings of numbers."""

import codecs
import re
import unicodedata
from collections.abc import Iterable, Sequence

from ..checks import MAX_MAGNITUDE, GeometryError

MAX_LINES = 2_000_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Typeset and full-width signs, and Fortran's exponent.
_SPELLINGS = str.maketrans("−–－＋．，Dd", "---+.,ee")
_COMMENT = re.compile(r"#|//|^\s*%")
_DECIMAL_COMMA = re.compile(r"[-+−]?\d+(,\d+)?([eE][-+]?\d+)?")


def decoded(data: bytes, encoding: str = "") -> tuple[str, str]:
    """The text with plain line feeds, and the code page if that had to be guessed."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    head, guess = data[:400], ""
    if not encoding and head.count(0) > len(head) // 4:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except (LookupError, ValueError) as error:
        if not isinstance(error, UnicodeError):
            raise GeometryError(f"{encoding!r} is not an encoding; try utf-8, cp1252 or shift_jis") from None
        if encoding:
            raise GeometryError(f"the text is not valid {encoding}: it is damaged, or in another encoding") from None
        text, guess = data.decode("cp1252", "replace"), "Western European (cp1252)"
    text = text.rstrip("\0\x1a").replace("\ufeff", "")  # DOS ends a file with Ctrl+Z; joined files keep their marks
    if "\0" in text:
        raise GeometryError("this is not a text file")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), guess


def plain(name: str) -> str:
    """A name on one line, without the control characters that could end it or start something else."""
    if not name.isprintable():
        name = "".join(" " if unicodedata.category(c) in ("Cc", "Cs", "Zl", "Zp") else c for c in name)
    return name.strip()


def quoted(word: str) -> str:
    """A piece of a file, short enough for a message."""
    return repr(word if len(word) <= 30 else f"{word[:30]}…")


def maybe_real(word: str) -> float | None:
    """The number that a word spells, if any; it may be infinite or NaN."""
    if "_" in word:
        return None
    try:
        return float(word)
    except ValueError:
        try:
            return float(word.translate(_SPELLINGS).replace(",", "."))
        except ValueError:
            return None


def reals(words: Iterable[str], line: int) -> list[float]:
    """The finite numbers that `words` spell. A comma inside a word is a decimal comma."""
    values = []
    for word in words:
        value = maybe_real(word)
        if value is None:
            raise GeometryError(f"line {line}: expected a number, got {quoted(word) if word else 'an empty cell'}")
        if not abs(value) <= MAX_MAGNITUDE:
            raise GeometryError(
                f"line {line}: numbers must be finite and within ±{MAX_MAGNITUDE:g}, got {quoted(word)}"
            )
        values.append(value)
    return values


def integer(value: float, line: int, name: str, least: int, most: int) -> int:
    if value != int(value) or not least <= value <= most:
        raise GeometryError(f"line {line}: {name} must be a whole number from {least} to {most:,}, got {value:g}")
    return int(value)


def spelled(values: Iterable[float]) -> str:
    """Numbers in the fewest digits that read back as the same numbers."""
    return " ".join(repr(float(value)).removesuffix(".0") for value in values)


def lines_of(text: str) -> list[str]:
    if (count := text.count("\n")) > MAX_LINES:
        raise GeometryError(f"a file of this format may have {MAX_LINES:,} lines, and this one has {count:,}")
    return text.split("\n")


def content_lines(text: str) -> list[tuple[int, str]]:
    """The number and text of each line that holds more than blanks and a comment."""
    lines = lines_of(text)
    if "#" in text or "//" in text or "%" in text:
        lines = [_COMMENT.split(line, 1)[0] for line in lines]
    return [(number, stripped) for number, line in enumerate(lines, 1) if (stripped := line.strip())]


def has_decimal_commas(lines: Sequence[str]) -> bool:
    """Whether commas stand inside numbers, as in `1,5 2,5` or `1,5;2,5`, rather than between them."""
    rows = [line.replace(";", " ").replace('"', " ").split() for line in lines if "," in line]
    numeric = [row for row in rows if all(_DECIMAL_COMMA.fullmatch(word) for word in row) and len(row) > 1]
    return 2 * len(numeric) > len(rows)


def word_rows(text: str) -> list[tuple[int, list[str]]]:
    """The words of each line with content, whether blanks, commas, semicolons or brackets part them."""
    lines = content_lines(text)
    marks = ';"(){}[]' + ("" if has_decimal_commas([line for _, line in lines[:200]]) else ",")
    blanks = str.maketrans(marks, " " * len(marks))
    return [(number, words) for number, line in lines if (words := line.translate(blanks).split())]


def title_count(rows: Sequence[tuple[int, list[str]]]) -> int:
    """The number of rows before the first that starts with a number."""
    return next((i for i, (_, words) in enumerate(rows) if maybe_real(words[0]) is not None), len(rows))
