import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from otolith import InputError
from otolith.importing.r_text import parse_r

NUMBERS = st.floats(allow_nan=False, allow_infinity=False)
NAMES = st.from_regex(r"[a-z][a-z0-9._]{0,6}", fullmatch=True)
TREES = st.recursive(
    NUMBERS | st.text("abc é#,()=", max_size=8) | st.lists(NUMBERS, min_size=1, max_size=5),
    lambda inner: st.dictionaries(NAMES, inner, min_size=1, max_size=4),
    max_leaves=12,
)
PIECES = [
    "c(",
    "list(",
    "structure(",
    ")",
    ")",
    ",",
    ",",
    "=",
    ":",
    "1",
    "2L",
    "NA",
    "NULL",
    "Inf",
    '"a"',
    '"',
    "a=",
    "x",
]
PIECES += [".Dim=", ".Names=", ".Dimnames=", "c(1,2)", "c()", "-", "#", "\n"]


def dput(tree, gap):
    if isinstance(tree, dict):
        return "list(" + f",{gap}".join(f"{name} ={gap}{dput(value, gap)}" for name, value in tree.items()) + ")"
    if isinstance(tree, list):
        return "c(" + f",{gap}".join(map(repr, tree)) + ")"
    return f'"{tree}"' if isinstance(tree, str) else repr(tree)


def plain(value):
    if isinstance(value, dict):
        return {name: plain(each) for name, each in value.items()}
    return value.tolist() if isinstance(value, np.ndarray) else value


@given(TREES, st.sampled_from(["", " ", "\r\n", " # a remark, with (marks)\n"]))
def test_what_is_written_is_read_back(tree, gap):
    assert plain(parse_r(dput(tree, gap), "run.rdat")) == tree


@given(st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_text_with_an_unclosed_call_is_always_refused_by_line(text):
    with pytest.raises(InputError, match=r"run\.rdat, line \d+: expected"):
        parse_r("list(" * (text.count(")") + 1) + text, "run.rdat")


def test_matrices_are_filled_by_column():
    matrix = parse_r('structure(c(1:5, NA), .Dim = c(2L, 3L), .Dimnames = list(c(1990, 1991), c("a", "b", "c")))', "f")
    np.testing.assert_array_equal(matrix.values, [[1, 3, 5], [2, 4, np.nan]])
    assert (matrix.rows, matrix.columns) == (["1990", "1991"], ["a", "b", "c"])


def test_names_given_as_an_attribute():
    assert parse_r('structure(list(1e-3, "x"), .Names = c("a", "b"))', "f") == {"a": 0.001, "b": "x"}


@pytest.mark.parametrize(
    "text", ["list(a = sqrt(4))", "1 + 1", "c(1:1e9)", "c(" * 5000, "structure(1:3, .Dim = c(2, 2))"]
)
def test_nothing_is_evaluated(text):
    with pytest.raises(InputError, match="line 1"):
        parse_r(text, "run.rdat")
