"""Proof steps, normal forms and witnesses. Nothing here is about this paper."""
