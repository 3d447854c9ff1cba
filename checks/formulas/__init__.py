"""Read displayed mathematics and decide it by meaning."""
