"""The balanced design's solver. `problem.py` states the optimisation problem, and `solve.py` takes the steps."""
