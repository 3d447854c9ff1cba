"""Statements, the proof checker, proof search and witnesses. It knows nothing of this paper."""
