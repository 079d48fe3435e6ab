"""The report: it reads `results/` and computes nothing."""
