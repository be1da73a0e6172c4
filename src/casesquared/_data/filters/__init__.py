"""Which rows a side, a --where or a band takes."""
