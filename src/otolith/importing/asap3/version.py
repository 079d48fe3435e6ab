"""Tells a file of another version of ASAP from a damaged one of version 3."""

import re
from collections import Counter

from otolith.importing.asap3.numbers import Numbers

_COUNTS_OF_VERSION_4 = 5  # it has no number of selectivity blocks


def _stated_version(numbers: Numbers) -> str | None:
    """The GUI writes it in the first comment."""
    for line in numbers.lines[: numbers.line_of[0] if numbers.line_of else None]:
        if found := re.match(r"\s*#+\s*ASAP\s*(?:VERSION)?\s*(\d[\d.]*)", line, re.IGNORECASE):
            return found[1].rstrip(".")
    return None


def _laid_out_as_version_4(numbers: Numbers) -> bool:
    """Five counts on lines of their own, and then a row of natural mortality for each year."""
    lengths = list(Counter(numbers.line_of).values())
    counts = numbers.words[:_COUNTS_OF_VERSION_4]
    if lengths[:_COUNTS_OF_VERSION_4] != [1] * _COUNTS_OF_VERSION_4 or not all(map(str.isdecimal, counts)):
        return False
    ages, sixth = int(counts[2]), lengths[_COUNTS_OF_VERSION_4 : _COUNTS_OF_VERSION_4 + 1]
    return ages > 1 and sixth == [ages]


def other_version(numbers: Numbers) -> str:
    """Why a file that could not be read is of another version; empty if nothing suggests that it is."""
    remedy = "Otolith reads only ASAP 3. Set the run up in ASAP 3, and import that file."
    if stated := _stated_version(numbers):
        is_3 = stated.partition(".")[0] == "3"
        return "" if is_3 else f"this file is of ASAP {stated.removesuffix('.0')}, as its heading says. {remedy}"
    if _laid_out_as_version_4(numbers):
        return f"this file has no number of selectivity blocks, so it seems to be of ASAP 4. {remedy}"
    return ""
