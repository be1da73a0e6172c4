"""Cases → matched sets: the distance, the optimal assignment and the sets."""
