"""Diagnostics: residuals, sensitivities, retrospectives, profiles and the ensemble."""
