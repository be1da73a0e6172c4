"""docs/method.md, "The allowance"."""
