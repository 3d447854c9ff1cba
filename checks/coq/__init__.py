"""The checker's proofs as Coq files. Nothing here decides a verdict, and Coq checks all but the statements."""
