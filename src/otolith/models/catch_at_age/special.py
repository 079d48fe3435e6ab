"""A special function that the Dirichlet-multinomial spends most of its time in."""

from otolith.arrays import Floats
from otolith.modelling.engine import Array, jax, jnp

_SHIFT = 6
# Stirling's series, in powers of 1 / x^2, for the log gamma function (times x) and the digamma function (times x^2).
_LOG_GAMMA = (1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360, 1 / 156)
_DIGAMMA = tuple((2 * power + 1) * term for power, term in enumerate(_LOG_GAMMA))


def _series(terms: tuple[float, ...], square: Array) -> Array:
    total = jnp.full_like(square, terms[-1])
    for term in terms[-2::-1]:
        total = total * square + term
    return total


def _parts(x: Array) -> tuple[Array, Array, Array]:
    """With P = x (x + 1) ... (x + 5): log gamma plus ln P less a constant, the digamma function, and P."""
    product, slope = x, jnp.ones_like(x)
    for step in range(1, _SHIFT):
        product, slope = product * (x + step), slope * (x + step) + product
    shifted = x + _SHIFT
    log, inverse = jnp.log(shifted), 1 / shifted
    square = inverse * inverse
    log_gamma = (shifted - 0.5) * log - shifted + inverse * _series(_LOG_GAMMA, square)
    return log_gamma, log - inverse / 2 - square * _series(_DIGAMMA, square) - slope / product, product


def _value_and_slope(x: Array, count: Array | Floats) -> tuple[Array, Array]:
    upper, upper_slope, upper_product = _parts(x + count)
    lower, lower_slope, lower_product = _parts(x)
    return upper - lower - jnp.log(upper_product / lower_product), jnp.where(count > 0, upper_slope - lower_slope, 0)


@jax.custom_jvp
def log_rising_factorial(x: Array, count: Array | Floats) -> Array:
    """ln Γ(x + count) - ln Γ(x) for x above zero, to about 1e-13. It is differentiable in x alone.

    Value and slope share three logarithms, which makes this several times faster than JAX's gammaln and digamma.
    """
    return _value_and_slope(x, count)[0]


@log_rising_factorial.defjvp
def _differentiate(values: tuple[Array, Array], tangents: tuple[Array, Array]) -> tuple[Array, Array]:
    value, slope = _value_and_slope(*values)
    return value, slope * tangents[0]
