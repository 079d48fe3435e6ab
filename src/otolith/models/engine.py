"""JAX, set up for these models: double precision, one thread, and compiled functions kept on disk."""

import os
import warnings
from pathlib import Path

import platformdirs

# These arrays are too small to gain from threads, and one thread gives the same sums on any number of cores. The
# other flags compile the loop over years into one kernel, with the code generator that compiles it soonest.
_FLAGS = (
    "--xla_cpu_multi_thread_eigen=false --xla_cpu_use_fusion_emitters=false "
    "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000"
)
os.environ.setdefault("XLA_FLAGS", _FLAGS)
os.environ.setdefault("PJRT_NPROC", "1")
os.environ.setdefault("JAX_PLATFORMS", "cpu")

import jax
import jax.numpy as jnp
from jax import Array

__all__ = ["Array", "jax", "jnp"]

_cache = Path(os.environ.get("OTOLITH_CACHE") or platformdirs.user_cache_dir("otolith")) / "compiled"
for _option, _value in {
    "jax_enable_x64": True,
    "jax_cpu_enable_async_dispatch": False,
    "jax_compilation_cache_dir": str(_cache),
    "jax_persistent_cache_min_compile_time_secs": 0.2,
}.items():
    jax.config.update(_option, _value)  # type: ignore[no-untyped-call]
# An entry that cannot be read or written is simply compiled again.
warnings.filterwarnings("ignore", "Error (reading|writing) persistent compilation cache")
