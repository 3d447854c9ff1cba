"""Outlines of long proofs, chosen by the shape of the goal. They name no symbol, and are not trusted.

An outline only names lemmas. The search proves each from whatever hypotheses there are, or leaves it out.
"""
