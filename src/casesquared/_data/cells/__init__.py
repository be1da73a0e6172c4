"""What a cell holds: a number, a date, a code or a category."""
