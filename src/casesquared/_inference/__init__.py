"""2×2 tables → tails, worst cases and bounds. It knows nothing of rows."""
