"""A file of records is read and hashed no more often than it must be, and a change to it is never missed."""

import os
import time
from unittest import mock

import pytest

from otolith.deriving import records
from otolith.deriving.records import AMOUNT, Records
from otolith.errors import InputError
from otolith.tables.cutting import cut_files


def lengths(folder):
    return Records(folder, 2000, {}).read("fish.csv", {"length": AMOUNT})["length"].tolist()


def test_a_file_at_rest_is_hashed_once_and_again_when_it_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(records, "_AT_REST", 0)
    file = tmp_path / "fish.csv"
    file.write_bytes(b"year,length\n1990,5\n")
    os.utime(file, (earlier := time.time() - 60, earlier))
    time.sleep(0.05)
    with mock.patch.object(records, "saved_bytes", wraps=records.saved_bytes) as hashed:
        assert lengths(tmp_path) == lengths(tmp_path) == [5]
    assert hashed.call_count == 1
    file.write_bytes(b"year,length\n1990,6\n")
    assert lengths(tmp_path) == [6]
    file.unlink()
    with pytest.raises(InputError, match="missing"):
        lengths(tmp_path)


def test_changes_too_quick_for_the_file_s_clock_are_noticed(tmp_path):
    now = time.time()
    for length in range(10):
        (tmp_path / "fish.csv").write_bytes(b"year,length\n1990,%d\n" % length)
        os.utime(tmp_path / "fish.csv", (now, now))
        assert lengths(tmp_path) == [length]


@pytest.mark.parametrize(
    "text",
    [
        b'year,length\n1990,"0,5"\n2001,"1,5"\n',
        b"year;length\n1990;1,234\n2001;0,5\n",
        b"year,length\n1990,7\n2001,8\n",
    ],
)
def test_the_rows_that_count_come_from_a_reading_at_hand_and_are_cut_alike(tmp_path, text):
    (tmp_path / "fish.csv").write_bytes(text)
    afresh = Records(tmp_path, 2000, {}).rows("fish.csv")
    records._READINGS.clear()
    lengths(tmp_path)
    with mock.patch.object(records, "read_table", side_effect=AssertionError):
        reused = Records(tmp_path, 2000, {}).rows("fish.csv")
    assert reused.rows.tolist() == afresh.rows.tolist() == [2]
    assert cut_files(tmp_path, [reused]) == cut_files(tmp_path, [afresh])
