"""The three layouts of ASPIC's input file."""

from pathlib import Path

from otolith.importing.aspic.run import SERIES_TYPES, Guess, Row, Run, Series
from otolith.importing.records import MOST_SERIES, MOST_YEARS, Records, as_number

_MODES = ("FIT", "BOT", "IRF")
_SHAPES = ("LOGISTIC", "FOX", "GENFIT", "GENGRID")
_OLD_ERRORS = ("EFF", "YLD", "CAT")  # version 3 names what has the residuals, not what is taken as exact
_NAMES_IN_7 = {"B1K": "b1_over_k", "MSY": "msy", "FMSY": "f_msy"}


def _bounds(records: Records, name: str, scale: float = 1) -> tuple[float, float]:
    lower = records.number(f"the lower bound of {name}", minimum=0)
    return scale * lower, scale * records.number(f"the upper bound of {name}", above=lower)


def _row(records: Records, run: Run, series: Series) -> Row:
    """Every series has the years of the first."""
    place, what = len(series.rows), f'"{series.title}"'
    year = records.next(f"year {place + 1} of {what}").whole(f"a year of {what}", 0, 9999)
    if (first := run.series[0].rows) and year != first[0].year + place:
        records.expected(f"year {first[0].year + place} of {what}", year)
    row = Row(records.line, year, records.number(f"the {'effort' if series.kind == 'CE' else 'index'} of {year}"))
    if series.has_catch:
        row = row._replace(catch=records.number(f"the catch of {year}"))
    if run.objective in ("WTDSSE", "MLE", "MAP"):
        row = row._replace(precision=records.number(f"the {'weight' if run.objective == 'WTDSSE' else 'CV'} of {year}"))
    return row


def _read_series(records: Records, run: Run, years: int, weights: list[float], guesses: list[Guess]) -> None:
    for number, (weight, q) in enumerate(zip(weights, guesses, strict=True), 1):
        if as_number(records.next(what := f"the title of series {number}").upcoming()) is not None and run.series:
            if (title := records.title()).count(" "):  # a row beyond the stated number of years
                records.expected(what, title)
        else:
            title = records.title()
        kind = records.next(what := f"the type of series {number}").choice(what, SERIES_TYPES)
        run.series.append(series := Series(title or f"Series {number}", kind, weight, q, []))
        for _ in range(years):
            series.rows.append(_row(records, run, series))
    if not records.finished and records.next("").optional() == run.series[0].rows[-1].year + 1:
        records.fail(f"expected the end of the data after {years} years, but found another year.")


def _model_line(records: Records, run: Run, objectives: tuple[str, ...]) -> None:
    run.shape = records.choice("the model's shape", _SHAPES)
    run.on_effort = records.choice("the conditioning", ("YLD", "EFT")) == "EFT"
    run.objective = records.choice("the objective", objectives)


def _shape_range(records: Records, run: Run) -> None:
    lowest = records.whole("the lowest shape, in percent", 1, 99)
    highest = records.whole("the highest shape, in percent", lowest, 99)
    if run.shape == "GENGRID":
        run.grid_step, start = records.number("the step between shapes", minimum=0), (lowest + highest) / 2
    else:
        start = records.whole("the starting shape, in percent", 1, 99)
    run.peak = Guess(start, True, (lowest, highest)) if lowest < highest else Guess(lowest, False)
    run.multiple = records.optional() or 0


def _read_before_7(records: Records, run: Run) -> None:
    run.mode = records.choice("the mode, or ASPIC-V7", _MODES)
    run.title = records.next("the title").title()
    if records.next("the model's shape").upcoming().upper() in _OLD_ERRORS:
        run.version, run.on_effort = 3, records.choice("the error type", _OLD_ERRORS) != "EFF"
    else:
        _model_line(records, run, ("SSE", "WTDSSE", "LAV"))
        if run.shape.startswith("GEN"):
            _shape_range(records, run)
    records.next_whole("the verbosity")
    run.trials = records.next_whole("the number of bootstrap trials", 0, 100_000)
    for what in ("the Monte Carlo mode", *(f"the tolerance of {each}" for each in ("the simplex", "restarts", "F"))):
        records.next_number(what)
    run.max_f = records.next_number("the highest F", minimum=0)
    run.b1_penalty = records.next_number("the weight of the penalty on B1 > K", minimum=0)
    count = records.next_whole("the number of series", 1, MOST_SERIES)
    weights = records.next(what := "the series' weights").numbers(count, what, minimum=0)

    # Version 3 has B1 over biomass at MSY and the rate of increase, which are twice B1/K and F at MSY.
    old = run.version == 3
    names = {"b1_over_k": "B1/Bmsy" if old else "B1/K", "msy": "MSY"} | ({"f_msy": "r"} if old else {"k": "K"})
    scales = {key: 0.5 if old and key != "msy" else 1 for key in names}
    starts = [records.next_number(f"the guess of {name}", above=0) for name in names.values()]
    q = records.next(what := "the guesses of q").numbers(count, what)
    flags = records.next(what := "the flags of estimation").numbers(count + 3, what)
    if wrong := [flag for flag in flags if flag not in (0, 1)]:
        records.expected("flags of 0 or 1", wrong[0])
    for (key, name), start, flag in zip(names.items(), starts, flags, strict=False):
        bounds = None if key == "b1_over_k" else _bounds(records.next(f"the bounds of {name}"), name, scales[key])
        run.parameters[key] = Guess(scales[key] * start, bool(flag), bounds)
    run.seed = records.next_whole("the seed")
    years = records.next_whole("the number of years", 3, MOST_YEARS)
    _read_series(
        records, run, years, weights, [Guess(each, bool(flag)) for each, flag in zip(q, flags[3:], strict=True)]
    )


def _guess_in_7(records: Records, run: Run, name: str) -> tuple[Guess, float]:
    """A parameter's line, and the weight that a series has on that of its catchability."""
    value, estimated = records.number(f"the guess of {name}", above=0), records.whole("its flag of estimation", 0, 1)
    weight = records.number("the series' weight", minimum=0) if name == "Q" else 1
    bounds = _bounds(records, name) if estimated or as_number(records.upcoming()) is not None else None
    if (word := records.upcoming().lower()) == "penalty" and name == "B1K":
        records.text(word)
        run.b1_penalty = records.number("the weight of the penalty on B1 > K", minimum=0)
    elif run.objective == "MAP" and estimated and word[:1].isalpha():
        run.unread.append(f'The prior of {name} on line {records.line} ("{records.title()}") is left out.')
    return Guess(value, bool(estimated), bounds), weight


def _read_7(records: Records, run: Run) -> None:
    run.version, run.title = 7, records.next("the title").title()
    run.mode = records.next("the mode").choice("the mode", _MODES)
    records.whole("the verbosity")
    run.trials = records.whole("the number of bootstrap trials", 0, 100_000) if run.mode == "BOT" else 0
    _model_line(records.next("the model's shape"), run, ("SSE", "LAV", "MLE", "MAP"))
    years = records.next_whole("the number of years", 3, MOST_YEARS)
    count = records.whole("the number of series", 1, MOST_SERIES)
    for what in ("the Monte Carlo mode", "the tolerances"):
        records.next_number(what)
    run.max_f = records.next_number("the highest F", minimum=0)
    run.seed = records.next_whole("the seed")
    guesses, weights, known = [], [], (*_NAMES_IN_7, "Q", "POS", "DATA")
    while (name := records.next(what := "a parameter, or DATA").choice(what, known)) != "DATA":
        guess, weight = _guess_in_7(records, run, name)
        if name == "Q":
            guesses.append(guess)
            weights.append(weight)
        elif name == "POS":
            if not all(1 <= each <= 99 for each in (guess.value, *(guess.bounds or ()))):
                records.fail("expected the shape and its bounds in percent, from 1 to 99.")
            run.peak, run.multiple = guess, records.optional() or 0
        else:
            run.parameters[_NAMES_IN_7[name]] = guess
    missing = [name for name, key in _NAMES_IN_7.items() if key not in run.parameters]
    if missing := missing + ["pos"] * (run.shape.startswith("GEN") and not run.peak):
        records.fail(f"expected a line for {missing[0]} before DATA.")
    if len(guesses) != count:
        records.fail(f"expected {count} lines for q before DATA, but found {len(guesses)}.")
    _read_series(records, run, years, weights, guesses)


def read_run(file: Path) -> Run:
    records, run = Records(file), Run(file.name)
    newest = records.next("the mode, or ASPIC-V7").upcoming().upper() == "ASPIC-V7"
    (_read_7 if newest else _read_before_7)(records, run)
    return run
