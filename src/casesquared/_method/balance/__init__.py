"""docs/method.md, "Balance"."""
