"""From readings to verdicts. It knows no paper: what a manuscript leaves unsaid is passed in, as a `Profile`."""
