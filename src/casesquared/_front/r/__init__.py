"""The private side of the R package, which must be of the same version. `entry.py` describes the exchange."""
