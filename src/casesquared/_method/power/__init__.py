"""docs/method.md, "Power". The power of a planned study, and the size or odds ratio that gives a power."""
