"""A file, in any format → a frame."""
