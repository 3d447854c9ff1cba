"""Finding proofs. Nothing here is trusted: a fault can lose a proof, but the checker would not accept a wrong one."""
