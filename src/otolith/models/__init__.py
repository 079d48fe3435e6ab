"""The models, each whole in its own folder. `otolith.register` lists them."""

import otolith.settings  # noqa: F401  (it gathers every model's section, so it must begin before any of them)
