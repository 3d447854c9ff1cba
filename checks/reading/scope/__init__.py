"""What is in force at each conclusion: which names are bound, which hypotheses hold, and where each comes from."""
