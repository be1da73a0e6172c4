"""The balanced design's solver: groups of marginal cases, and the choice of who joins which."""
