"""Selectivity blocks as periods."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from otolith.arrays import Floats
from otolith.importing.asap3.dat import Dat, Penalty, parameter_rows
from otolith.importing.asap3.sources import Source, calendar
from otolith.importing.draft import Draft
from otolith.selectivity import FORMS

_FORMS = {1: "by_age", 2: "scaled_logistic", 3: "scaled_double_logistic"}


class Guess(NamedTuple):
    value: float
    phase: int
    penalty: Penalty


def guesses(parameters: Floats, form: int) -> Iterator[Guess]:
    for value, phase, weight, cv in parameters[parameter_rows(form, len(parameters) - 6)].tolist():
        yield Guess(value, int(phase), Penalty(weight, cv))


def _curve(dat: Dat, parameters: Floats, form: int, unseen: set[str]) -> dict[str, Any]:
    """`unseen` are the parameters that no data bear on. They stay at their guess, where a prior would put them too."""
    curve: dict[str, Any] = {"form": _FORMS[form]}
    defaults = FORMS[_FORMS[form]].defaults(1, len(dat.ages))
    for (name, default), guess in zip(defaults.items(), guesses(parameters, form), strict=True):
        inside = min(max(guess.value, default.lower), default.upper)
        if guess.phase < 1 or name in unseen:
            curve[name] = guess.value if guess.phase < 1 else inside
            continue
        curve[name] = {"phase": guess.phase} if dat.ignore_guesses else {"start": inside, "phase": guess.phase}
        if guess.penalty.weight:
            curve[name]["prior"] = {"kind": "lognormal", "mean": guess.value, "sd": guess.penalty.sd}
    return curve


def _add_blocks(draft: Draft, dat: Dat, fleets: list[str]) -> None:
    """A block's parameters go where it is first used. Later uses share them."""
    begins = np.column_stack([np.ones(len(fleets), bool), dat.blocks[:, 1:] != dat.blocks[:, :-1]])
    uses, defined = np.bincount(dat.blocks[begins]), set()
    for year, fleet in np.argwhere(begins.T).tolist():
        block = int(dat.blocks[fleet, year])
        period: dict[str, Any] = {"from": int(calendar(dat)[year])} if year else {}
        if block in defined:
            period["same_as"] = f"block_{block}"
        else:
            period |= {"id": f"block_{block}"} if uses[block] > 1 else {}
            period |= _curve(dat, dat.block_parameters[block - 1], int(dat.block_forms[block - 1]), set())
        defined.add(block)
        draft.settings["fleets"][fleets[fleet]].setdefault("selectivity", []).append(period)
    if unused := sorted(set(range(1, len(dat.block_forms) + 1)) - defined):
        draft.warnings.append(f"No fleet uses selectivity block {', '.join(map(str, unused))}, which is left out.")


def _unused_curve(dat: Dat, index: int) -> dict[str, Any]:
    """An index that is only shown keeps its guesses, if they make a curve."""
    if (form := int(dat.index_forms[index])) in _FORMS:
        names = FORMS[_FORMS[form]].defaults(1, len(dat.ages))
        values = [guess.value for guess in guesses(dat.index_parameters[index], form)]
        if max(values) > 0 and (min(values) >= 0 if form == 1 else min(values) > 0):
            return {"form": _FORMS[form], **dict(zip(names, values, strict=True))}
    return {"form": "flat"}


def add_selectivity(draft: Draft, dat: Dat, sources: list[Source]) -> None:
    fleets = list(draft.settings["fleets"])
    _add_blocks(draft, dat, fleets)
    for source in sources:
        if source.kind != "index" or not (about := draft.settings["indices"].get(source.name)):
            continue
        index = source.position
        if 0 < (fleet := int(dat.index_fleets[index])) <= len(fleets):
            about["selectivity_of"] = fleets[fleet - 1]
        elif not dat.index_used[index]:
            about["selectivity"] = _unused_curve(dat, index)
        else:
            unseen = {f"age_{age}" for age in np.setdiff1d(dat.ages, source.ages)}
            about["selectivity"] = _curve(dat, dat.index_parameters[index], int(dat.index_forms[index]), unseen)
