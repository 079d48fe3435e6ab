"""Where a folder keeps a table: in a file of its name, or in a sheet of its name."""

from functools import cached_property
from pathlib import Path

from otolith.errors import InputError, InputProblem
from otolith.tables.hints import WORKBOOKS, folded_heading, is_workbook, split_sheet
from otolith.tables.workbooks import sheet_names

_ENDINGS = (".csv", ".tsv", *WORKBOOKS)


class Finder:
    """One look at a folder. Letter case and spaces in the names of files and sheets do not matter."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._unreadable = folder, list[InputProblem]()
        # Excel keeps a file that begins with ~$ beside each workbook that is open.
        self._paths = sorted(path for path in folder.glob("*.*") if not path.name.startswith((".", "~$")))

    @cached_property
    def _sheets(self) -> dict[str, list[str]]:
        sheets = {}
        for path in (path for path in self._paths if is_workbook(path.name)):
            try:
                sheets[path.name] = sheet_names(path, path.name)
            except InputError as error:
                self._unreadable += error.problems
        return sheets

    def with_sheet(self, file: str, table: str) -> str:
        """A file that the settings name. If it is a workbook with a sheet of the table's name, that sheet."""
        sheets = self._sheets.get(file, []) if is_workbook(file) and not split_sheet(file)[1] else []
        return next((f"{file}#{sheet}" for sheet in sheets if folded_heading(sheet) == table), file)

    def files_of(self, table: str, sheets: bool = True) -> list[str]:
        """Everything that has a table's name, with `<table>.csv` first."""
        named = [each for each in self._paths if folded_heading(each.stem) == table and each.suffix.lower() in _ENDINGS]
        files = sorted((path.name for path in named), key=lambda name: name != f"{table}.csv")
        books = [book for book in self._sheets if book not in files] if sheets else []
        return files + [file for book in books if (file := self.with_sheet(book, table)) != book]

    def near_misses(self, table: str) -> list[InputProblem]:
        """Files that may hold a table which was not found."""
        remedy = f"Save it as CSV or .xlsx; or, if it is text, name it in tables.{table}."
        return self._unreadable + [
            InputProblem(path.name, f"a file with this ending is not looked for. {remedy}")
            for path in self._paths
            if folded_heading(path.name.partition(".")[0]) == table
        ]
