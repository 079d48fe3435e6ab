"""Array types with named axes. They also know how to travel as JSON, so that stored results never need pickle."""

import inspect
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator

if TYPE_CHECKING:
    import pandas as pd

# For `axis=`. In an array that has them, fisheries come first, and ages or bins last.
FISHERY, AGE, BIN = 0, -1, -1


def _reader(dtype: type) -> PlainValidator:
    return PlainValidator(lambda stored: np.array(stored["values"], dtype=dtype).reshape(stored["shape"]))


def _write(array: NDArray[Any]) -> dict[str, Any]:
    return {"shape": array.shape, "values": array.ravel().tolist()}


Floats = Annotated[NDArray[np.float64], _reader(float), PlainSerializer(_write)]
Ints = Annotated[NDArray[np.int64], _reader(np.int64), PlainSerializer(_write)]
Bools = Annotated[NDArray[np.bool_], _reader(bool), PlainSerializer(_write)]


class Axes:
    """The axes of a field, in order: `Annotated[Floats, Axes("year", "age")]`.

    "year + 1" covers the years and the next. A leading "replicate" may be absent. A dict's keys are its first axis.
    """

    def __init__(self, *names: str) -> None:
        self.names = names


class HasAxes:
    """A dataclass that refuses arrays whose `Axes` disagree, and gives any of them with its labels.

    As in NumPy, a single number or an axis of length 1 stands for the whole axis.
    """

    axes: ClassVar[dict[str, tuple[str, ...]]] = {}  # of each array, by its name
    _array_fields: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        fields = inspect.get_annotations(cls)
        cached = {name: each.func for name, each in vars(cls).items() if isinstance(each, cached_property)}
        computed = {name: inspect.get_annotations(function).get("return") for name, function in cached.items()}
        for name, annotation in (fields | computed).items():
            for note in getattr(annotation, "__metadata__", ()):
                if isinstance(note, Axes):
                    cls.axes = cls.axes | {name: note.names}
        cls._array_fields += tuple(name for name in fields if name in cls.axes)

    def axis_labels(self) -> dict[str, Any]:
        """The labels along each axis that has any."""
        return {}

    def __post_init__(self) -> None:
        self.check_axes(**{axis: len(labels) for axis, labels in self.axis_labels().items()})

    def _axes_of(self, name: str) -> tuple[str, ...]:
        axes = self.axes[name]
        is_one_replicate = axes[0] == "replicate" and np.ndim(getattr(self, name)) < len(axes)
        return axes[1:] if is_one_replicate else axes

    def check_axes(self, **lengths: int) -> None:
        """An axis whose length is not given takes that of the first array to have it."""
        set_by: dict[str, str] = {}
        for name in self._array_fields:
            array, axes = getattr(self, name), self._axes_of(name)
            for shape in _shapes(array):
                if len(shape) != len(axes):
                    raise self._refusal(name, shape, f"it needs {len(axes)}, not {len(shape)}")
                for axis, length in zip(axes, shape, strict=True):
                    plain, extra = ("year", 1) if axis == "year + 1" else (axis, 0)
                    if length != 1 and plain not in lengths:
                        lengths[plain], set_by[plain] = length - extra, f", to agree with {name}"
                    elif length != 1 and length != lengths[plain] + extra:
                        fault = f'"{axis}" should have length {lengths[plain] + extra}{set_by.get(plain, "")}'
                        raise self._refusal(name, shape, fault)

    def _refusal(self, name: str, shape: tuple[int, ...], fault: str) -> ValueError:
        axes = ", ".join(self.axes[name])
        return ValueError(f"{type(self).__name__}.{name} has shape {shape}, but its axes are [{axes}]: {fault}.")

    def labelled(self, name: str, **labels: Any) -> "pd.Series":
        """A copy of one array, indexed by its axes. An axis without labels, its own or given here, counts from 0."""
        import pandas as pd  # only now, so that commands start quickly

        held = [each for each in self.axes if _shapes(getattr(self, each))]
        if name not in held:
            raise ValueError(f'This {type(self).__name__} has no array "{name}". Choose from: {", ".join(held)}.')
        array, axes, labels = getattr(self, name), self._axes_of(name), self.axis_labels() | labels
        if "year + 1" in axes and "year" in labels:
            labels["year + 1"] = [*labels["year"], labels["year"][-1] + 1]
        if isinstance(array, dict):
            labels[axes[0]], array = list(array), np.stack(np.broadcast_arrays(*array.values()))
        levels = [
            [_as_one_label(each) for each in labels.get(axis, range(length))]
            for axis, length in zip(axes, array.shape, strict=True)
        ]
        index = pd.MultiIndex.from_product(levels, names=[axis.removesuffix(" + 1") for axis in axes])
        values = np.broadcast_to(array, [len(level) for level in levels]).flatten()
        return pd.Series(values, index if len(axes) > 1 else index.get_level_values(0), name=name)


def _shapes(array: Any) -> list[tuple[int, ...]]:
    """An array's shape, or that of each in a dict. None and a single number have none."""
    if isinstance(array, dict):
        return [(len(array), *np.shape(each)) for each in array.values()]
    return [np.shape(array)] if np.ndim(array) else []


def _as_one_label(label: Any) -> Any:
    """A fishery or a parameter is named by its parts, as in "landings:trawl"."""
    return ":".join(str(part) for part in label if part not in ("", None)) if isinstance(label, tuple) else label


def geometric_mean(values: Floats) -> Floats:
    """Geometric mean along the last axis.

    One zero would wipe out the other values, so zeros are left out and the result is multiplied by the share of
    values above zero.
    """
    positive = values > 0
    count = positive.sum(axis=-1)
    logs = np.log(np.where(positive, values, 1.0)).sum(axis=-1)
    return np.exp(logs / np.maximum(count, 1)) * count / values.shape[-1]
