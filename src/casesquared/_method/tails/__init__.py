"""docs/method.md, "Tails"."""
