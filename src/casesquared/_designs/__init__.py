"""Cases → sets → 2×2 tables, for each of the four designs."""
