"""The files that R saves."""
