"""Compiled simulation, with standard errors."""
