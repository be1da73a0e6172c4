"""A frame and the user's choices → analysed rows, coded columns and exclusions."""
