"""docs/method.md, "The weighted bound"."""
