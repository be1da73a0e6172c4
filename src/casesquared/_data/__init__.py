"""A file and the plan → the analysed cases, with their coded columns and an account of the exclusions."""
