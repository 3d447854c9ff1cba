"""Sections 5 to 7: limits as η → 0, and bounds on the stationary bias."""
