"""The files that a result is saved as, and how they are written."""
