"""Reads the R text that `dput` and ADMB2R write. It is parsed as data and never evaluated."""

import math
import re
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from otolith.arrays import Floats
from otolith.errors import InputError, InputProblem

_TOKEN = re.compile(
    r"""(?:\s+|\#[^\n]*)*
    (?: (?P<number>[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?L?|(?:[Ii]nf|nan|NaN)\b)(?![\w.]))
      | (?P<text>"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')
      | (?P<name>[\w.]+|`[^`]*`)
      | (?P<mark>[(),=:])
      | (?P<end>\Z) | (?P<other>.))""",
    re.VERBOSE | re.DOTALL,
)
_CONSTANTS = {"NA": math.nan, "NA_real_": math.nan, "NA_integer_": math.nan, "NULL": None, "TRUE": 1.0, "FALSE": 0.0}
_DEEPEST, _LONGEST_RANGE = 50, 1_000_000


@dataclass(frozen=True)
class Matrix:
    values: Floats
    rows: list[str]
    columns: list[str]


def _names(value: Any) -> list[str]:
    if value is None:
        return []
    items = value.tolist() if isinstance(value, np.ndarray) else value if isinstance(value, list) else [value]
    return [f"{item:g}" if isinstance(item, float) else str(item) for item in items]


def _structure(value: Any, attributes: dict[str, Any]) -> Any:
    about = {name.lstrip(".").lower(): attribute for name, attribute in attributes.items()}
    if "dim" in about and len(shape := np.atleast_1d(about["dim"]).astype(int)) == 2:
        labels = about.get("dimnames") or [None, None]
        rows, columns = labels.values() if isinstance(labels, dict) else labels
        return Matrix(np.asarray(value, float).reshape(tuple(shape), order="F"), _names(rows), _names(columns))
    if about.get("names") is not None and not isinstance(value, dict):
        items = value if isinstance(value, list) else np.atleast_1d(value).tolist()
        return dict(zip(_names(about["names"]), items, strict=True))
    return value


class _Parser:
    def __init__(self, text: str, file: str) -> None:
        self.text, self.file, self.tokens = text, file, _TOKEN.finditer(text)
        self.token = next(self.tokens)

    def fail(self, expected: str) -> NoReturn:
        kind = self.token.lastgroup or "end"
        found = "the end of the file" if kind == "end" else f'"{self.token[kind][:30]}"'
        line = self.text.count("\n", 0, self.token.start(kind)) + 1
        raise InputError(InputProblem(self.file, f"expected {expected}, but found {found}.", f"line {line}"))

    def take(self) -> re.Match[str]:
        taken = self.token
        self.token = next(self.tokens, taken)
        return taken

    def skip(self, mark: str) -> bool:
        return self.token["mark"] == mark and bool(self.take())

    def arguments(self, depth: int) -> list[tuple[str | None, Any]]:
        found: list[tuple[str | None, Any]] = []
        while not self.skip(")"):
            if found and not self.skip(","):
                self.fail('"," or ")"')
            if self.token["mark"] in (",", ")") and found:
                continue
            word = self.token["name"] or self.token["text"]
            if word and re.compile(r"\s*=").match(self.text, self.token.end()):
                self.take()
                self.take()
                found.append((word.strip("`\"'"), self.value(depth)))
            else:
                found.append((None, self.value(depth)))
        return found

    def call(self, depth: int) -> Any:
        if self.token["name"] not in ("c", "list", "structure") or depth > _DEEPEST:
            self.fail("a number, a string, c(), list() or structure()")
        function = self.take()["name"]
        if not self.skip("("):
            self.fail('"("')
        arguments = self.arguments(depth + 1)
        values, named = [value for _, value in arguments], {name: value for name, value in arguments if name}
        try:
            if function == "structure":
                return _structure(values[0], named)
            if named and len(named) == len(values):
                return named
            if function == "list" or any(isinstance(value, str) for value in values):
                return named or values
            return (
                np.array(values, float)
                if all(type(value) is float for value in values)
                else np.hstack(values).astype(float)
            )
        except (ValueError, TypeError, IndexError):
            self.fail(f"the values before this to fit their {function}()")

    def value(self, depth: int = 0) -> Any:
        if self.token["number"]:
            number = float(self.take()["number"].removesuffix("L"))
            if not self.skip(":"):
                return number
            if (
                not self.token["number"]
                or not abs(float(self.token["number"].removesuffix("L")) - number) < _LONGEST_RANGE
            ):
                self.fail("the end of a range")
            end = float(self.take()["number"].removesuffix("L"))
            return number + np.sign(end - number) * np.arange(abs(end - number) // 1 + 1)
        if self.token["text"]:
            return self.take()["text"][1:-1]
        if self.token["name"] in _CONSTANTS:
            return _CONSTANTS[self.take()["name"]]
        return self.call(depth)


def parse_r(text: str, file: str) -> Any:
    """Whatever has names becomes a dict, other numeric vectors arrays, and matrices `Matrix`."""
    parser = _Parser(text, file)
    value = parser.value()
    if parser.token.lastgroup != "end":
        parser.fail("the end of the file")
    return value
