"""docs/method.md, "The adjusted analysis". It is casesquared's own, and forms no sets."""
