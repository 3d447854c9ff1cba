"""Stationary laws from the transition density, without sampling, and their one-step residuals."""
