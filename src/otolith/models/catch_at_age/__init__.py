"""The statistical catch-at-age model. Its equations are in `docs/methods.md`."""
