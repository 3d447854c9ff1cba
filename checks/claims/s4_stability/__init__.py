"""Section 4, with Lemma 3.6 and Proposition 7.2: step bounds and the drift inequality."""
