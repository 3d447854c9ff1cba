"""Section 3: the assumptions, and the definitions of the envelopes and chains."""
