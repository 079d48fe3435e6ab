"""The backward recursion: abundance and F from the catches and the last year's F."""

from otolith.modelling.engine import Array, jax, jnp

_NEWTON_STEPS = 6  # from Pope's approximation, enough for full precision up to an F of about 10


def _survivors(catch: Array, f: Array, natural_mortality: Array) -> Array:
    """The fish left at the year's end, by Baranov's equation."""
    total = natural_mortality + f
    return catch * total / (f * jnp.expm1(total))


def _aged(at_age: Array) -> Array:
    """The two oldest ages together, as they enter next year's plus group."""
    return jnp.append(at_age[:-2], at_age[-2] + at_age[-1])


def _with_plus_group(f: Array, ratio: Array) -> Array:
    return jnp.append(f, ratio * f[-1])


def recursion(terminal_f: Array, ratio: Array, catch: Array, natural_mortality: Array) -> tuple[Array, Array]:
    """Abundance and F, by [year, age]. `terminal_f` leaves out the plus group, whose F `ratio` is by year."""

    def abundance(f: Array, catch: Array, mortality: Array) -> Array:
        return _survivors(catch, f, mortality) * jnp.exp(mortality + f)

    def step_back(later: Array, year: tuple[Array, Array, Array]) -> tuple[Array, tuple[Array, Array]]:
        catch, mortality, ratio = year

        def misfit(log_f: Array) -> Array:
            f = _with_plus_group(jnp.exp(log_f), ratio)
            return jnp.log(_aged(_survivors(catch, f, mortality)) / later[1:])

        def newton(log_f: Array) -> Array:
            value, slope = jax.jvp(misfit, (log_f,), (jnp.ones_like(log_f),))
            return log_f - jnp.clip(value / slope, -1, 1)

        pope = jnp.log(jnp.log1p(_aged(catch * jnp.exp(-mortality / 2)) / later[1:]))
        # That is the F of the two oldest ages together. The ratio shares it between them.
        pope = pope.at[-1].add(jnp.log((catch[-2] + catch[-1] / ratio) / (catch[-2] + catch[-1])))
        # At the root, one more Newton step carries the exact derivative of the solution.
        root = jax.lax.fori_loop(0, _NEWTON_STEPS, lambda _, log_f: jax.lax.stop_gradient(newton(log_f)), pope)
        f = _with_plus_group(jnp.exp(newton(jax.lax.stop_gradient(root))), ratio)
        numbers = abundance(f, catch, mortality)
        return numbers, (numbers, f)

    last_f = _with_plus_group(terminal_f, ratio[-1])
    last = abundance(last_f, catch[-1], natural_mortality[-1])
    _, (numbers, f) = jax.lax.scan(step_back, last, (catch[:-1], natural_mortality[:-1], ratio[:-1]), reverse=True)
    return jnp.vstack([numbers, last]), jnp.vstack([f, last_f])
