"""This paper as input: its blocks, notation, tables, parameters, settings, data and published record."""
