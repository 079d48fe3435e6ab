"""Matrices that convert ages from one way of reading them to another."""

import pandas as pd

from otolith.deriving.derivation import frame_of
from otolith.deriving.records import AMOUNT, Records, required
from otolith.errors import InputError, InputProblem
from otolith.settings.common import Ages
from otolith.settings.derive import PairedReadings
from otolith.tables.layouts import OPTIONAL_YEAR


def conversions(records: Records, options: PairedReadings, ages: Ages) -> pd.DataFrame:
    """Both directions, as rows of `age_conversion` with their `fish`. Ages beyond the model's join its ends."""
    names = [name.strip().lower() for name in options.readings]
    columns = {"year": OPTIONAL_YEAR} | dict.fromkeys(names, required(AMOUNT))
    pairs = frame_of(records.read(options.file, columns))[list(dict.fromkeys(names))].dropna() // 1
    if pairs.empty or len(set(names)) < 2:
        raise InputError(InputProblem(options.file, "no fish has two different readings."))
    pairs = pairs.clip(ages.first, ages.last).astype(int).set_axis(options.readings, axis=1)
    parts = []
    for first, second in (options.readings, options.readings[::-1]):
        counts = pd.crosstab(pairs[first].rename("from_age"), pairs[second].rename("to_age"))
        cells = counts.melt(ignore_index=False, value_name="fish").reset_index()
        cells["proportion"] = cells["fish"] / cells.groupby("from_age")["fish"].transform("sum")
        parts.append(cells.assign(from_reading=first, to_reading=second))
    return pd.concat(parts, ignore_index=True)
