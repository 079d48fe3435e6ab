"""The tuned virtual population analysis. Its equations are in `docs/methods.md`."""
