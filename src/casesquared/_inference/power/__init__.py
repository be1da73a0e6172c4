"""The power of the exact test in a study that is yet to be made, and the size or odds ratio that gives a power."""
