"""A file's cells as trimmed text, held compactly enough for millions of them."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import otolith.limits as limits
from otolith.errors import InputError, InputProblem

TEXT = np.dtypes.StringDType()
Texts = NDArray[Any]
Score = Callable[[list[str]], int]  # how many of a row's cells are headings that the table should have
HEAD = 50  # the rows among which the header is looked for
Row = tuple[int, list[str]]  # with its line number
_BLOCK = 4096  # rows


class Dialect(NamedTuple):
    """How a file was saved. A workbook has no separator."""

    separator: str = ""
    encoding: str = ""
    guessed: bool = False  # nothing confirms the encoding
    decimal: str | None = None  # as a first line `decimal=comma` declares it
    sheet: str = ""  # of a workbook


class Sheet:
    """The rows that are not empty."""

    def __init__(self, file: str, rows: Iterable[Row], dialect: Dialect) -> None:
        self.file, self.dialect = file, dialect
        self._blocks: list[Texts] = []
        lines, widths, block, cells = [], [], [], 0
        for line, row in rows:
            if any(map(str.strip, row)):
                lines.append(line)
                widths.append(len(row))
                block.append(row)
            if len(block) == _BLOCK:
                cells, block = self._add(block, cells, line), []
        if not lines:
            raise InputError(InputProblem(file, "the file is empty. Its first row must name the columns."))
        if block:
            self._add(block, cells, lines[-1])
        self.lines, self.widths = np.array(lines, np.int64), np.array(widths)  # widths count blank cells too

    def _add(self, rows: list[list[str]], cells: int, line: int) -> int:
        width = max(map(len, rows))
        if width > limits.COLUMNS:
            rows = [row[: max(place for place, cell in enumerate(row) if cell.strip()) + 1] for row in rows]
            width = max(map(len, rows))
        cells += width * len(rows)
        sizes = (("columns", width, limits.COLUMNS), ("rows", line, limits.ROWS), ("cells", cells, limits.CELLS))
        for what, size, limit in sizes:
            if size > limit:
                raise InputError(
                    InputProblem(self.file, f"the table has more than {limit:,} {what}, which is the limit.")
                )
        padded = [row if len(row) == width else row + [""] * (width - len(row)) for row in rows]
        self._blocks.append(np.strings.strip(np.array(padded, TEXT)))
        return cells

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def width(self) -> int:
        return max(block.shape[1] for block in self._blocks)

    def row(self, position: int | np.integer[Any]) -> list[str]:
        return self._blocks[position // _BLOCK][position % _BLOCK, : self.widths[position]].tolist()

    def column(self, place: int) -> Texts:
        parts = [block[:, place] if place < block.shape[1] else np.full(len(block), "", TEXT) for block in self._blocks]
        return np.concatenate(parts)

    def problem(self, position: int | np.integer[Any], cause: str) -> InputProblem:
        return InputProblem(self.file, cause, f"row {self.lines[position]}")
