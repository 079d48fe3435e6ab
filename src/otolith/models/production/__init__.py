"""The surplus-production model. Its equations are in `docs/methods.md`."""
