"""Excel workbooks. Only the values that were saved are read: no formula, macro or link is run."""

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import otolith.limits as limits
from otolith.errors import InputError, InputProblem, suggest
from otolith.sheet import HEAD, Dialect, Score, Sheet
from otolith.tables.hints import folded, split_sheet
from otolith.text_files import check_size

UNCOMPUTED = "\ufffc"  # begins the text of a formula whose value was never saved
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_FORMULA = re.compile(rb"<(?:\w{1,9}:)?f[ >/]")
Values = tuple[int, list[Any]]  # a row, with its number


@contextmanager
def _opened(path: Path, file: str) -> Iterator[zipfile.ZipFile]:
    """A workbook's archive, once its sizes are known to be within the limits."""
    check_size(path, file)
    try:
        with zipfile.ZipFile(path) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl's, of styles and extensions that it drops
            parts = archive.infolist()
            size = sum(part.file_size for part in parts)
            if size > limits.UNPACKED_BYTES or size > max(10 * limits.MB, limits.COMPRESSION * path.stat().st_size):
                most = f"{limits.UNPACKED_BYTES // limits.MB:,} MB, and {limits.COMPRESSION} times its size"
                cause = f"the workbook unpacks to {size // limits.MB:,} MB. The limits are {most}."
                raise InputError(InputProblem(file, cause))
            yield archive
    except InputError:
        raise
    except PermissionError:
        raise InputError(InputProblem(file, "the file cannot be read. If it is open in Excel, close it.")) from None
    except Exception:  # a damaged file makes openpyxl raise errors of every kind
        cause = "this is not a readable workbook. It may be damaged, have a password, or be in another format."
        raise InputError(InputProblem(file, f"{cause} Save it as .xlsx or as CSV.")) from None


def _elements(archive: zipfile.ZipFile, tag: str) -> list[dict[str, str]]:
    root = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    return [element.attrib for element in root.iterfind(f".//{{*}}{tag}")]


def sheet_names(path: Path, file: str) -> list[str]:
    with _opened(path, file) as archive:
        return [sheet["name"] for sheet in _elements(archive, "sheet")]


def _has_formulas(archive: zipfile.ZipFile) -> bool:
    for name in archive.namelist():
        with archive.open(name) as part:
            tail = b""
            while "sheet" in name and (chunk := part.read(1 << 20)):
                if _FORMULA.search(tail := tail[-16:] + chunk):
                    return True
    return False


def _chosen(book: Any, file: str, score: Score) -> str:
    """The sheet that is named, or has the file's name, or is the only one that looks like the table."""
    path, wanted = split_sheet(file)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # some programs state them wrongly, which would lose rows
    if named := [name for name in sheets if name == wanted] or [
        name for name in sheets if folded(name) == folded(wanted or Path(path).stem)
    ]:
        return named[0]
    if wanted:
        raise InputError(InputProblem(path, f'there is no sheet "{wanted}".{suggest(wanted, sheets)}'))
    heads = {
        name: [list(map(_text, row)) for row in itertools.islice(sheet.values, HEAD)]
        for name, sheet in sheets.items()
        if sheet.sheet_state == "visible"
    }
    used = [name for name, head in heads.items() if any(map(any, head))]
    used = [name for name in used if any(sum(map(bool, row)) > 1 for row in heads[name])] or used
    used = [name for name in used if any(map(score, heads[name]))] or used
    if len(used) > 1:
        remedy = f'Name the one to read in assessment.yml, as in "{path}#{used[0]}".'
        raise InputError(InputProblem(path, f"the workbook has several sheets: {', '.join(used)}. {remedy}"))
    return used[0] if used else next(iter(sheets))


def _value(cell: Any, typed: Any, never_computed: bool) -> Any:
    """A program that cannot compute formulas saves nothing for them, or a zero, and asks Excel to compute them all."""
    blank = cell.value is None and cell.data_type == "n"
    if typed.data_type == "f" and (blank or (never_computed and not cell.value)):
        return UNCOMPUTED + str(getattr(typed.value, "text", typed.value))
    return cell.value


def saved_values(path: Path, file: str, score: Score = lambda _: 0) -> Generator[tuple[str, Values], None, None]:
    """The rows of a sheet, each with the sheet's name."""
    import openpyxl

    def load(values: bool) -> Any:
        return closing(openpyxl.load_workbook(path, read_only=True, data_only=values, keep_links=False))

    with _opened(path, file) as archive, load(True) as book:
        name = _chosen(book, file, score)
        if not _has_formulas(archive):
            yield from ((name, (line, list(row))) for line, row in _numbered(book[name].values, file))
            return
        stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in _elements(archive, "calcPr"))
        with load(False) as formulas:
            formulas[name].reset_dimensions()
            for line, (row, typed) in _numbered(zip(book[name].rows, formulas[name].rows, strict=True), file):
                yield name, (line, [_value(cell, each, stale) for cell, each in zip(row, typed, strict=True)])


def _numbered(rows: Iterable[Any], file: str) -> Iterator[tuple[int, Any]]:
    for line, row in enumerate(rows, 1):
        if line > limits.ROWS:
            raise InputError(InputProblem(file, f"the table has more than {limits.ROWS:,} rows, which is the limit."))
        yield line, row


def _text(value: Any) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text  # a number's cell is never ambiguous
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value).upper() if isinstance(value, bool) else str(value)


def read_workbook(path: Path, file: str, score: Score) -> Sheet:
    with closing(saved_values(path, file, score)) as values:
        first = list(itertools.islice(values, 1))
        rows = ((line, list(map(_text, row))) for _, (line, row) in itertools.chain(first, values))
        return Sheet(file, rows, Dialect(sheet=first[0][0] if first else ""))


def workbook_of(sheets: Mapping[str, list[list[Any]]]) -> bytes:
    """A workbook of values alone. The same values always give the same bytes."""
    import xlsxwriter

    content = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "yyyy-mm-dd", "remove_timezone": True}
    with xlsxwriter.Workbook(content, options) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name[:31])
            for line, row in enumerate(rows):
                for place, value in enumerate(row):
                    if isinstance(value, str):
                        sheet.write_string(line, place, value)
                    elif isinstance(value, float):
                        sheet.write_number(line, place, _Exact(value))
                    elif value is not None:
                        sheet.write(line, place, value)
    return content.getvalue()


class _Exact(float):
    """XlsxWriter prints 16 digits, and some numbers need 17."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self)
