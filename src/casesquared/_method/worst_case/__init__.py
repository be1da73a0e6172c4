"""docs/method.md, "The worst case"."""
