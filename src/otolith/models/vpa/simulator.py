"""Indices with the errors that the likelihood states. The catch at age is exact, and stays as it is."""

from otolith.diagnostics.simulating import Simulator, simulated_series

SIMULATOR = Simulator(data=simulated_series)
