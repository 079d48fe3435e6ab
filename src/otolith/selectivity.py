"""The forms of selectivity at age. Settings, the model and the report all read this one table."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple


class Default(NamedTuple):
    """A parameter's starting value, bounds and phase where the settings give none. A phase below 1 fixes it."""

    start: float
    lower: float
    upper: float
    phase: int = 1
    label: str = ""  # what the report calls a parameter of selectivity


@dataclass(frozen=True)
class Form:
    """A curve of age. `defaults` gives its parameters, in order, from the first and last age."""

    label: str
    defaults: Callable[[int, int], Mapping[str, Default]]
    curve: Callable[..., Any]  # (array module, age, *parameters)
    rescaled: bool = False  # divided by its maximum, unless the settings say otherwise
    equation: str = ""
    spoken: str = ""  # the equation's alt text
    symbols: tuple[str, ...] = ()  # of its parameters in the equation, in order


def _logistic(xp: Any, age: Any, a50: Any, slope: Any) -> Any:
    return 1 / (1 + xp.exp(xp.minimum(-slope * (age - a50), 300.0)))


def _double_logistic(xp: Any, age: Any, a50: Any, slope: Any, descending_offset: Any, descending_slope: Any) -> Any:
    return _logistic(xp, age, a50, slope) * _logistic(xp, age, a50 + descending_offset, -descending_slope)


def _logistic_exponential(xp: Any, age: Any, a50: Any, slope: Any, full_age: Any, width: Any) -> Any:
    return xp.where(age < full_age, _logistic(xp, age, a50, slope), xp.exp(-(((age - full_age) / width) ** 2)))


def _double_by_scale(xp: Any, age: Any, a50: Any, scale: Any, descending_a50: Any, descending_scale: Any) -> Any:
    return _logistic(xp, age, a50, 1 / scale) * _logistic(xp, age, descending_a50, -1 / descending_scale)


def _rising_by_scale(first: int, last: int) -> dict[str, Default]:
    return {"a50": _rising(first, last)["a50"], "scale": Default(0.5, 0.02, last, 1, "Scale of the rising limb")}


def _rising(first: int, last: int) -> dict[str, Default]:
    a50 = Default(first + (last - first) / 5, 0, last, 1, "Age at 50% selection")
    return {"a50": a50, "slope": Default(2, 0.1, 10, 1, "Rising slope")}


FORMS: dict[str, Form] = {
    "logistic": Form(
        "logistic",
        _rising,
        _logistic,
        equation=r"s_a = \frac{1}{1 + e^{-\eta (a - a_{50})}}",
        spoken="Selectivity is one over one plus e to the minus slope times age less the age at half selection.",
        symbols=("a_{50}", r"\eta"),
    ),
    "double_logistic": Form(
        "double logistic",
        lambda first, last: {
            **_rising(first, last),
            "descending_offset": Default((last - first) / 3, 0.1, last, 3, "Offset of the falling limb"),
            "descending_slope": Default(0.5, 0, 10, 3, "Falling slope"),
        },
        _double_logistic,
        rescaled=True,
        equation=(
            r"s_a \propto \frac{1}{1 + e^{-\eta (a - a_{50})}}"
            r"\left(1 - \frac{1}{1 + e^{-\eta_2 (a - a_{50} - \delta)}}\right)"
        ),
        spoken="Selectivity is proportional to a rising logistic curve of age times one minus a later logistic curve.",
        symbols=("a_{50}", r"\eta", r"\delta", r"\eta_2"),
    ),
    "logistic_exponential": Form(
        "logistic-exponential",
        lambda first, last: {
            **_rising(first, last),
            "full_age": Default(round(first + (last - first) / 3), first, last, -1, "Age at full selection"),
            "width": Default((last - first) / 3, 0.1, 10 * last, 3, "Width of the falling limb"),
        },
        _logistic_exponential,
        equation=(
            r"s_a = \begin{cases} 1 / (1 + e^{-\eta (a - a_{50})}) & a < a_f \\"
            r" e^{-((a - a_f) / \omega)^2} & a \ge a_f \end{cases}"
        ),
        spoken="Selectivity is logistic below the fully selected age and falls like a normal curve from that age on.",
        symbols=("a_{50}", r"\eta", "a_f", r"\omega"),
    ),
    "scaled_logistic": Form(
        "scaled logistic",
        _rising_by_scale,
        lambda xp, age, a50, scale: _logistic(xp, age, a50, 1 / scale),
        rescaled=True,
        equation=r"s_a \propto \frac{1}{1 + e^{-(a - a_{50}) / \beta}}",
        spoken="Selectivity is proportional to one over one plus e to the minus age less the midpoint, over the scale.",
        symbols=("a_{50}", r"\beta"),
    ),
    "scaled_double_logistic": Form(
        "scaled double logistic",
        lambda first, last: {
            **_rising_by_scale(first, last),
            "descending_a50": Default(last - (last - first) / 4, 0, last, 3, "Midpoint of the falling limb"),
            "descending_scale": Default(2, 0.02, last, 3, "Scale of the falling limb"),
        },
        _double_by_scale,
        rescaled=True,
        equation=(
            r"s_a \propto \frac{1}{1 + e^{-(a - a_{50}) / \beta}}"
            r"\left(1 - \frac{1}{1 + e^{-(a - a_2) / \beta_2}}\right)"
        ),
        spoken="Selectivity is proportional to a rising logistic curve of age times one minus a second logistic curve.",
        symbols=("a_{50}", r"\beta", "a_2", r"\beta_2"),
    ),
    "by_age": Form(
        "free at each age",
        lambda first, last: {f"age_{age}": Default(0.5, 1e-6, 1, 2) for age in range(first, last + 1)},
        lambda xp, age, *values: xp.take_along_axis(
            xp.concatenate(values, axis=-1), (age - age[..., :1]).astype(int), axis=-1
        ),
    ),
    "flat": Form("equal at all ages", lambda first, last: {}, lambda xp, age: xp.ones_like(age)),
}


def parameter_label(name: str) -> str:
    """What the report calls a parameter of any form; empty for a name that is none."""
    if age := re.fullmatch(r"age_(\d+)", name):
        return f"Selectivity at age {age[1]}"
    known = (form.defaults(0, 10) for form in FORMS.values())
    return next((each[name].label or name.capitalize() for each in known if name in each), "")
