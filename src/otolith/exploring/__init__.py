"""A fit and what follows from it, at a Python prompt or in Jupyter: tables and figures without an output folder."""
