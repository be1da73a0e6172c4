"""Evidence, by simulation, that the bounds hold. Run `python -m validation`."""
