"""Formulas: their names, their grammar, what they declare, and the terms that they mean."""
