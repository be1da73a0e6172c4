"""Cases → sets → 2×2 tables. One file for each design, listed in `choice`."""
