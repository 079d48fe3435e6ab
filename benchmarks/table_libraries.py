"""What pandas would make of the reader's test files, and how fast each reads 100,000 trips.

python benchmarks/table_libraries.py

pandas finds the separator with csv.Sniffer, and is helped with the headings' case, spaces and the code -999.
"""

import io
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import Scores

from otolith.tables.layouts import Column, Layout
from otolith.tables.reader import read_table

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from inputs import test_reader
from support.trips import simulate

NUMBERS = ("year", "value")


def by_pandas(read: Callable[..., pd.DataFrame]) -> np.ndarray | None:
    """The values in order of year; None if pandas fails, or leaves a fault that a simple check would find."""
    try:
        frame = read(na_values=["-999", ".", "-"]).rename(columns=lambda name: name.strip().lower())
        frame = frame[list(NUMBERS)].astype(float).sort_values("year")
    except Exception:
        return None
    return frame["value"].to_numpy() if frame["year"].between(1000, 3000).all() else None


def from_text(text: str) -> np.ndarray | None:
    return by_pandas(partial(pd.read_csv, io.StringIO(text), sep=None, engine="python", skipinitialspace=True))


def cases_of(test: Callable) -> list:
    return test.pytestmark[0].args[1]


def correctness(scores: Scores) -> None:
    """Only long tables count, since no library claims to know a wide one."""
    sound: Counter[str] = Counter()
    for text, values in cases_of(test_reader.test_numbers_and_rows_as_people_save_them):
        if "value" in text.lower():
            read = from_text(text)
            is_right = read is not None and np.array_equal(read, values, equal_nan=True)
            sound["right" if is_right else "not read" if read is None else "wrong in silence"] += 1
    scores.note("Sound text tables", str(dict(sound)))
    faulty = cases_of(test_reader.test_what_is_ambiguous_or_wrong_is_named)
    texts = [text for table, text, _ in faulty if table == "indices" and "value" in text]
    passed = [text for text in texts if (read := from_text(text)) is not None and not (read < 0).any()]
    scores.note("Faulty or ambiguous text tables that pass in silence", f"{len(passed)} of {len(texts)}")
    for cell in ("=1+2", "#DIV/0!"):
        book = io.BytesIO(test_reader.workbook(Sheet=[NUMBERS, [1990, cell]]))
        scores.note(f"A workbook's cell {cell}, with no saved number", str(by_pandas(partial(pd.read_excel, book))))


def speed(scores: Scores) -> None:
    trips = simulate(100_000, years=40, species=30).trips
    kinds = {name: Column("number" if each.dtype.kind in "fi" else "text") for name, each in trips.items()}
    with tempfile.TemporaryDirectory() as temporary:
        trips.to_csv(file := Path(temporary) / "trips.csv", index=False)
        readers = {
            "Ours, with every cell checked": lambda: read_table(file.parent, file.name, Layout((), kinds)),
            "pandas, told the separator": lambda: pd.read_csv(file),
            "The same, keeping the text to check": lambda: pd.read_csv(file, dtype=str, keep_default_na=False),
            "pandas, finding the separator": lambda: pd.read_csv(file, sep=None, engine="python"),
        }
        for name, read in readers.items():
            started = time.process_time()
            read()
            scores.note(f"{name}: CPU time", f"{time.process_time() - started:.2g} s")


if __name__ == "__main__":
    scores = Scores()
    correctness(scores)
    speed(scores)
