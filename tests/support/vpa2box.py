"""Random VPA-2BOX runs, their three files, and their objective by a plain calculation of its own."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import brentq

YEARS, AGES, PLUS = range(1990, 2004), range(1, 8), 6
MODEL_AGES = range(AGES[0], PLUS + 1)


@dataclass
class Run:
    catch: np.ndarray
    weights: np.ndarray
    fecundity: list
    indices: list  # each (units, selectivity, month, first age, last age, {year: (value, cv)}, rows by year)
    parameters: list  # each (lower, start, upper, method, sd)
    switches: dict = field(default_factory=dict)


def _chain(random, count, value, methods, lower=0.01, upper=5):
    codes = [random.choice([0, 1, 2]), *random.choice(methods, count - 1)]
    # "Equal to the last estimate" stays within the family only once the family has an estimate.
    codes = [1 if code < 0 and max(codes[:place]) <= 0 else code for place, code in enumerate(codes)]
    return [(lower, round(value * random.uniform(0.8, 1.25), 4), upper, code, 0.3) for code in codes]


def random_run(seed, **switches):
    random = np.random.default_rng(seed)
    f = np.outer(random.uniform(0.25, 0.45, len(YEARS)), [0.3, 0.7, 1, 1, 1, 1, 1])
    numbers = np.tile(1e6 * np.exp(-0.5 * np.arange(len(AGES))), (len(YEARS), 1))
    for year in range(1, len(YEARS)):
        alive = numbers[year - 1] * np.exp(-0.25 - f[year - 1])
        numbers[year] = [1e6 * random.lognormal(0, 0.3), *alive[:-2], alive[-2:].sum()]
    catch = np.round(numbers * f / (f + 0.25) * -np.expm1(-f - 0.25))
    weights = np.round(np.array(AGES) ** 1.5 * random.uniform(0.9, 1.1, catch.shape), 3)
    indices = []
    for units, form, month, first, last in ((1, 4, -1, 2, 6), (2, 3, 6, 1, 5), (1, 1, 3, 1, 2), (2, 2, -1, 3, 6)):
        rows = np.round(random.uniform(0.1, 0.4, catch.shape) * (catch if form > 2 else 1), 3)
        truth = (numbers * (weights if units == 2 else 1))[:, first - 1 : last].sum(axis=1) / 1e5
        years = sorted(random.choice(len(YEARS), 11, replace=False).tolist())
        values = {
            YEARS[y]: (round(truth[y] * random.lognormal(0, 0.2), 4), round(random.uniform(0.1, 0.5), 2)) for y in years
        }
        indices.append((units, form, month, first, last, values, rows))

    usual = {"scale": 1, "weighting": 0, "additive": 0, "recruits": 3, "curve": 0, "terminal": 1, "q": -1, "boot": 20}
    switches = usual | switches
    by_f = switches["terminal"] == 1
    last = [(0.01, 0.3, 3, 1, 0.1) if by_f else (100, round(n * 0.55), 1e8, 1, 0.1) for n in numbers[-1, :5]]
    last[0], last[4] = (0, 0.3, 2, 0, 3), (0.01, 0.3, 3, -0.1, 0.1) if by_f else last[4]
    last[2] = (0.01, 0.35, 3, 2, 0.5) if by_f else last[2]
    ratios = _chain(random, len(YEARS), 1, [0, 1, 2, 3, 3, 4, -0.1])
    mortality = _chain(random, len(MODEL_AGES), 0.25, [0, 0, 2, 3, 4, -0.1] if by_f else [0])
    mortality[0] = (0.01, 0.3, 1, 2 * by_f, 0.2)
    estimated = abs(switches["curve"]) > 0
    curve = [(1, 1.3e6, 1e20, estimated, 0), (1, 300, 1e20, 0, 0), (0, 0, 1, 0, 0), (0, 0.3, 0.9, estimated, 0)]
    curve += [(0, 0.4 if abs(switches["curve"]) < 2 else 3e5, 1e7, 0, 0)]
    variance = _chain(random, 4, 0.6, [0, 1, 3, 4, -0.1]) if switches["weighting"] != 999 else [(0, 1, 2, 0, 0)] * 4
    parameters = [*last, *ratios, *mortality, *[(0, 0, 1, 0, 0.1)] * len(MODEL_AGES), *curve, *variance]
    for *_, values, _ in indices if switches["q"] > 0 else ():
        methods = [random.choice([3, 4, -0.1]) if year in values and year > min(values) else -0.1 for year in YEARS]
        parameters += [(1e-12, 1e-6 * random.uniform(0.9, 1.1), 1, code, 0.2) for code in [1, *methods[1:]]]
    return Run(catch, weights, [0, 0.5, 1, 1, 2, 2, 2], indices, parameters, switches)


def _line(*values):
    return " ".join(f"{float(value):.10g}".replace("e", "D") for value in values)


def texts(run, version=4):
    """The control, data and parameter files."""
    s = run.switches
    control = [
        "# control",
        "'Año 1: a test'  TITLE",
        r"'C:\vpa\RUN.DAT'",
        "'run.par'",
        "'run.rep'",
        "'run.est'",
        "'run.csv'",
    ]
    control += [
        "'none'",
        "1 ZONES",
        "1",
        "0 1.0 0 0",
        "-911",
        "50",
        "3",
        ".4",
        s["scale"],
        s["weighting"],
        s["additive"],
    ]
    control += ["3 .5 1 6 LINKS", f"{s['recruits']} .4", "0 .1 1", f"{s['curve']} 1990 2001", s["terminal"], s["q"]]
    control += [f"{s['boot']} 1", "0 RETROSPECTIVE", "@@EOF@@"]

    data = [
        f"{YEARS[0]}\t{YEARS[-1]}",
        f"{AGES[0]} {AGES[-1]} {PLUS}" + f" {PLUS}" * (version == 4) + " AGES",
        "4",
        "3",
    ]
    data += [_line(*run.fecundity), "'Stock' 0 .1", *(_line(y, *row) for y, row in zip(YEARS, run.catch, strict=True))]
    numbered = list(enumerate(run.indices, 1))
    data += ["-1 end", *(f"{_line(n, 1, *index[:5])} 'Index {n}'" for n, index in numbered), "-1"]
    data += [_line(n, y, *index[5].get(y, (-999, -999))) + " note" for n, index in numbered for y in YEARS]
    data += ["-1", *(_line(n, y, *row) for n, index in numbered for y, row in zip(YEARS, index[6], strict=True))]
    weights = [_line(y, *row) for y, row in zip(YEARS, run.weights, strict=True)]
    data += ["-1 -1", *(f"{n} {row}" for n in (2, 4) for row in weights), "-1", "# weights", *weights, "-1"]

    rows = []
    for each in run.parameters:
        if rows and rows[-1][1] == each:
            rows[-1][0] += 1
        else:
            rows.append([1, each])
    parameters = [f"$ {count} " * (count > 1) + _line(*each) for count, each in rows]
    named = {"run.ctl": control, "Run.dat": data, "run.par": parameters}
    return {name: "\r\n".join(map(str, lines)) + "\r\n" for name, lines in named.items()}


def write(folder, files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_bytes(text.encode("cp1252"))
    return folder / "run.ctl"


def _term(difference, sd):
    return (difference / sd) ** 2 / 2 + math.log(sd)


def values_and_penalties(run, estimates=None):
    """Every parameter's value and penalty. `estimates` replace the starting values, by place."""
    values, penalties, latest, reference = [], [], None, None
    for place, (_, start, _, method, sd) in enumerate(run.parameters):
        value = latest if method < 0 else (estimates or {}).get(place, start)
        centre = {2: start, 3: values[-1] if values else None, 4: reference}.get(method)
        penalties.append(_term(math.log(value / centre), sd) if centre else 0)
        latest, reference = value if method > 0 else latest, reference if method == 4 else value
        values.append(value)
    return np.array(values), np.array(penalties)


def _survivors(catch, f, m):
    return catch * (f + m) / (f * math.expm1(f + m))


def _solved(function, target):
    return brentq(lambda f: function(f) - target, 1e-9, 20, xtol=1e-15)


def _back_calculated(run, catch, last, ratios, m):
    f, numbers = np.zeros((2, *catch.shape))
    f[-1, 1:5] = last[1:]
    if run.switches["terminal"] == 2:
        f[-1, 1:5] = [_solved(lambda x, a=a: _survivors(catch[-1, a], x, m[a]), last[a]) for a in range(1, 5)]
    f[-1, 0] = last[0] * f[-1, 2]
    for y in reversed(range(len(YEARS))):
        for a in range(5) if y < len(YEARS) - 1 else ():

            def left(x, y=y, a=a):
                return _survivors(catch[y, a], x, m[a]) + (a == 4) * _survivors(catch[y, 5], x * ratios[y], m[5])

            f[y, a] = _solved(left, numbers[y + 1, a + 1])
        f[y, 5] = ratios[y] * f[y, 4]
        numbers[y] = catch[y] * (f[y] + m) / (f[y] * -np.expm1(-f[y] - m))
    return numbers, f


def _pooled(rows, shares=None):
    plus = rows[:, 5:].sum(axis=1) if shares is None else np.average(rows[:, 5:], axis=1, weights=shares[:, 5:])
    return np.column_stack([rows[:, :5], plus])


def _index_term(run, index, numbers, f, m, v, q):
    units, form, month, first, last, values, rows = index
    places, s = [year - YEARS[0] for year in values], run.switches
    shares, covered = rows / run.catch if form > 2 else rows, np.isin(MODEL_AGES, range(first, last + 1))
    selectivity = (rows[:, :6] if form == 1 else f * _pooled(shares)) * covered
    selectivity = selectivity[places].sum(axis=0, keepdims=True) if form == 4 else selectivity
    selectivity = selectivity / (selectivity.max(axis=1, keepdims=True) if form > 1 else 1)
    alive = -np.expm1(-f - m) / (f + m) if month < 0 else np.exp(-(f + m) * month / 12)
    available = (selectivity * alive * numbers * (_pooled(run.weights, shares) if units == 2 else 1)).sum(axis=1)
    observed, cv = np.array([*values.values()]).T
    ratios = np.log(observed / available[places]) - s["scale"] * np.log(observed).mean()
    variance = np.log1p((cv if s["weighting"] == 0 else cv * 0 + s["weighting"]) ** 2)
    variance = variance + v**2 if s["additive"] else variance * v**2
    residuals = ratios - (np.log(q[places]) if s["q"] > 0 else np.average(ratios, weights=1 / variance))
    variance = variance * 0 + np.mean(residuals**2) if s["weighting"] == 999 else variance
    return sum(map(_term, residuals, np.sqrt(variance)))


def _curve_term(kind, recruits, ssb, alpha, beta, _, rho, sd):
    expected = (alpha * ssb / (beta + ssb))[:11]
    e = np.log(recruits[1:12] / expected) if abs(kind) == 1 else recruits[1:12] - expected
    squares = (1 - rho**2) * e[0] ** 2 + np.sum((e[1:] - rho * e[:-1]) ** 2)
    variance = sd**2 if kind > 0 else squares / len(e)
    return (len(e) * math.log(variance) - math.log(1 - rho**2) + squares / variance) / 2


def _vulnerability_term(f):
    return _term(np.diff(np.log(f / f[:, :-1].max(axis=1, keepdims=True))[-3:], axis=0), 0.5).sum()


def objective_and_ssb(run, estimates=None):
    values, penalties = values_and_penalties(run, estimates)
    last, ratios, m, _, curve, v, q = np.split(values, np.cumsum([5, len(YEARS), 6, 6, 5, 4]))
    numbers, f = _back_calculated(run, _pooled(run.catch), last, ratios, m)
    ssb = (numbers * np.exp(-(f + m) / 4) * run.fecundity[:6] * _pooled(run.weights, run.catch)).sum(axis=1) / 1000
    total = penalties.sum()
    for place, index in enumerate(run.indices):
        total += _index_term(run, index, numbers, f, m, v[place], q[place * len(YEARS) : (place + 1) * len(YEARS)])
    total += _vulnerability_term(f)
    if run.switches["curve"]:
        return total + _curve_term(run.switches["curve"], numbers[:, 0], ssb, *curve), ssb
    return total + _term(np.diff(np.log(numbers[-run.switches["recruits"] :, 0])), 0.4).sum(), ssb


def result_texts(run, estimates, coarse_f=None):
    """The estimates and results files of a run that ended at `estimates`, by place.

    `coarse_f` is what the program's solver made of the F at the first age in the last year but one.
    """
    objective, ssb = objective_and_ssb(run, estimates)
    values = values_and_penalties(run, estimates)[0]
    last, ratios, m, _ = np.split(values, np.cumsum([5, len(YEARS), 6]))
    numbers, f = _back_calculated(run, _pooled(run.catch), last, ratios, m)
    exact = _vulnerability_term(f)
    f[-2, 0] = coarse_f or f[-2, 0]
    report = [
        f"Total objective function = {objective - exact + _vulnerability_term(f):12.2f}",
        f"   terminal F            = {-_vulnerability_term(f):12.2f}",
        "TABLE 4. SPAWNING STOCK FECUNDITY AND RECRUITMENT",
        *(f" {year} {ssb[row]:.0f}. {numbers[row, 0]:.0f}." for row, year in enumerate(YEARS)),
    ]
    rows = [_line(each[0], value, *each[2:]) for each, value in zip(run.parameters, values, strict=True)]
    return {"run.rep": "\r\n".join(report), "run.est": "\r\n".join(rows)}
