"""JAX, set up for these models: double precision, one thread, and compiled functions kept on disk."""

import os
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from otolith.storage import cache_folder

# These arrays are too small to gain from threads, and one thread gives the same sums on any number of cores. The
# other flags compile the loop over years into one kernel, with the code generator that compiles it soonest.
_FLAGS = (
    "--xla_cpu_multi_thread_eigen=false --xla_cpu_use_fusion_emitters=false "
    "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000"
)
os.environ.setdefault("XLA_FLAGS", _FLAGS)
os.environ.setdefault("PJRT_NPROC", "1")
os.environ.setdefault("JAX_PLATFORMS", "cpu")

import jax  # noqa: E402
import jax.numpy as jnp  # noqa: E402

Array: TypeAlias = Any  # the equations mix NumPy data with JAX's traced values

__all__ = ["Array", "Equations", "compiled", "jax", "jnp"]

_cache = cache_folder("compiled")
for _option, _value in {
    "jax_enable_x64": True,
    "jax_cpu_enable_async_dispatch": False,
    "jax_compilation_cache_dir": str(_cache),
    "jax_persistent_cache_min_compile_time_secs": 0.2,
}.items():
    jax.config.update(_option, _value)  # type: ignore[no-untyped-call]
# An entry that cannot be read or written is simply compiled again.
warnings.filterwarnings("ignore", "Error (reading|writing) persistent compilation cache")


class Equations(NamedTuple):
    """A model's compiled functions of (packed parameters, data, structure)."""

    evaluate: Callable[..., Any]  # gives the predictions
    objective_and_gradient: Callable[..., Array]  # the gradient, then the objective: one array is quicker to fetch


def compiled(state: Callable[..., Any], objective: Callable[..., Array] | None = None) -> Equations:
    """Compile and differentiate a model, once for each structure and each shape of its data.

    `state(vector, data, structure)` is written with `jnp`, and returns the predictions as a named tuple. Their
    `objective` is what is minimised, unless another function of the same arguments is given.
    """

    def minimised(vector: Array, data: Any, structure: Any) -> Array:
        return objective(vector, data, structure) if objective else state(vector, data, structure).objective

    def objective_and_gradient(vector: Array, data: Any, structure: Any) -> Array:
        value, gradient = jax.value_and_grad(minimised)(vector, data, structure)
        return jnp.append(gradient, value)

    return Equations(jax.jit(state, static_argnums=2), jax.jit(objective_and_gradient, static_argnums=2))
