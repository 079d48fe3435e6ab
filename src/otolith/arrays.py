"""Array types that also know how to travel as JSON, so that stored results never need pickle."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import PlainSerializer, PlainValidator


def _reader(dtype: type) -> PlainValidator:
    return PlainValidator(lambda stored: np.array(stored["values"], dtype=dtype).reshape(stored["shape"]))


def _write(array: NDArray[Any]) -> dict[str, Any]:
    return {"shape": array.shape, "values": array.ravel().tolist()}


Floats = Annotated[NDArray[np.float64], _reader(float), PlainSerializer(_write)]
Ints = Annotated[NDArray[np.int64], _reader(np.int64), PlainSerializer(_write)]
Bools = Annotated[NDArray[np.bool_], _reader(bool), PlainSerializer(_write)]


def geometric_mean(values: Floats) -> Floats:
    """Geometric mean along the last axis.

    One zero would wipe out the other values, so zeros are left out and the result is multiplied by the share of
    values above zero.
    """
    positive = values > 0
    count = positive.sum(axis=-1)
    logs = np.log(np.where(positive, values, 1.0)).sum(axis=-1)
    return np.exp(logs / np.maximum(count, 1)) * count / values.shape[-1]
