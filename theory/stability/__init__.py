"""Step bounds, the Lyapunov drift inequality, and the floor on the energy."""
